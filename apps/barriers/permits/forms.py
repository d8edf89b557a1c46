"""These forms only read what was typed. `question.py` and the services judge it, as they do for the API."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from apps.barriers.models import Permit
from apps.core.pages.forms import LongTextField, NumberField, ShareField
from apps.core.writing.validation import LONGEST_TEXT

Choices = Sequence[tuple[str, str]]


class ClockField(forms.CharField):
    widget = forms.TextInput(attrs={"type": "datetime-local"})


class TagsField(forms.CharField):
    widget = forms.TextInput(attrs={"autocomplete": "off", "autocapitalize": "characters", "spellcheck": "false"})

    def clean(self, value: Any) -> list[str]:
        return [tag.strip() for tag in re.split(r"[,;\n]", super().clean(value)) if tag.strip()]


def _words(label: str, **options: Any) -> LongTextField:
    box = forms.Textarea(attrs={"rows": 2})
    return LongTextField(label=label, required=False, max_length=LONGEST_TEXT, widget=box, **options)


def sent_with_barriers(sent: QueryDict) -> QueryDict | None:
    """Other pages link to a question with `?barrier=`. None if nothing is asked yet."""
    sent = sent.copy()
    sent.setlist("barriers", [*sent.getlist("barriers"), *sent.getlist("barrier")])
    return sent if any(sent.values()) else None


class SubjectForm(forms.Form):
    tags = TagsField(required=False, max_length=5000, help_text="With commas between, such as PT-101A, XV-102.")
    barriers = forms.MultipleChoiceField(
        label="Or a whole SIF or IPL", required=False, widget=forms.SelectMultiple(attrs={"data-picker": True})
    )

    def __init__(self, data: Any, barriers: Choices) -> None:
        super().__init__(data)
        self.fields["barriers"].choices = barriers  # type: ignore[attr-defined]


class QuestionForm(SubjectForm):
    hours = NumberField(label="For how many hours", required=False)
    starts_at = ClockField(label="From", required=False, help_text="Empty means now.")
    ends_at = ClockField(label="To", required=False, help_text="In place of the hours.")
    people_present = forms.BooleanField(label="The work brings people into the area", required=False)
    measure_kind = forms.ChoiceField(
        label="Temporary measure", required=False, choices=[("", "None that earns credit"), *Permit.MeasureKind.choices]
    )
    measure_pfd = ShareField(label="Its PFD", required=False, help_text="A person earns 0.1 at best.")
    measure_for = forms.ChoiceField(label="It stands in for", required=False)
    measure = _words("What the measure is")
    reason = _words("Reason for the bypass")

    def __init__(self, data: Any, barriers: Choices) -> None:
        super().__init__(data, barriers)
        self.offer_for_measure(barriers)

    def offer_for_measure(self, barriers: Choices) -> None:
        self.fields["measure_for"].choices = [("", "—"), *barriers]  # type: ignore[attr-defined]


class NoteForm(forms.Form):
    note = _words("Note")


class DecisionForm(forms.Form):
    note = _words("Reason", help_text="Needed to refuse, and to approve what the advice does not allow.")


class ExtensionForm(forms.Form):
    hours = NumberField(label="Hours more", required=False, help_text="After its end, or from now if that has passed.")
    ends_at = ClockField(label="Or a new end", required=False)
    reason = _words("Reason for the extension")


class ReturnForm(forms.Form):
    returned_at = ClockField(label="Back in service at", required=False, help_text="Empty means now.")
    note = _words("Note", help_text="Such as how it was shown to work again.")
