from datetime import date
from typing import Any

from django import forms

from apps.core.pages.forms import DayField, LongTextField
from apps.reviews.clock import clocks
from apps.studies.models import Study

_REVIEW, _AMENDMENT = "review", "amendment"


class NoteForm(forms.Form):
    note = LongTextField(required=False)


class StudySubmissionForm(NoteForm):
    """An amendment has meetings too, so their date is taken only if the person says that they were a team review."""

    purpose = forms.ChoiceField(label="What is submitted?", widget=forms.RadioSelect, required=False)
    reviewed_on = DayField(label="Date of the team review", required=False)
    field_order = ["purpose", "reviewed_on", "note"]

    def __init__(self, study: Study, data: Any = None) -> None:
        meetings = study.meetings.filter(date__lte=study.plant.today()).order_by("date")
        self.offered: date | None = meetings.values_list("date", flat=True).last()
        clock = clocks(study.plant).get(str(study.pk))
        is_first_review = self.offered and not (clock or study.reviewed_on)
        super().__init__(
            data, initial={"purpose": _REVIEW if is_first_review else _AMENDMENT, "reviewed_on": self.offered}
        )
        if study.reviewed_on:
            stays = f"An amendment, or a study that is dated already: the last team review is {study.reviewed_on}"
        elif clock:
            stays = f"An amendment: the five years still count from {clock.since}"
        else:
            stays = "A study with no date: the five years will count from its first approval"
        purpose: Any = self.fields["purpose"]
        purpose.choices = [
            (_REVIEW, "A team review of the whole study: the five years count from it"),
            (_AMENDMENT, stays),
        ]
        self.fields["reviewed_on"].help_text = "The last meeting's is offered." if self.offered else ""

    def clean(self) -> dict[str, Any]:
        purpose, day = self.cleaned_data.get("purpose"), self.cleaned_data.get("reviewed_on")
        if purpose == _REVIEW and not day and "reviewed_on" not in self.errors:
            self.add_error("reviewed_on", "Give the day on which the team finished.")
        elif purpose == _AMENDMENT and day not in (None, self.offered):
            self.add_error("reviewed_on", "Choose “A team review” for this date to count, or empty it.")
        elif purpose == _AMENDMENT:
            self.cleaned_data["reviewed_on"] = None
        return self.cleaned_data
