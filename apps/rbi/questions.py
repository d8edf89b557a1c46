"""What a form asks before it saves a second reading of one place and date, or a second inspection of one day."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Q
from django.http import QueryDict

from apps.core.errors import Invalid
from apps.core.models import Row
from apps.core.operations import Operation
from apps.core.pages.forms import RowForm
from apps.core.wording import first_few
from apps.rbi.display import Units
from apps.rbi.models import Inspection, ThicknessReading
from safetycalc.rbi.names import location_key

_FIELD, _ASKED_ABOUT = "stored_already", "asked_about"


def about_reading(form: RowForm, operation: Operation, units: Units) -> list[Operation]:
    now = _after(form, operation, "taken_on", "location", "thickness_mm", "set_aside")
    if now is None or now["set_aside"].strip():
        return []
    same_day = ThicknessReading.objects.filter(part=now["part"], taken_on=now["taken_on"], set_aside="")
    place = location_key(now["location"])
    rivals = [row for row in same_day.exclude(pk=operation.id) if location_key(row.location) == place]
    if not rivals:
        return []
    walls = first_few([units.text("_mm", row.thickness_mm) for row in rivals], 5)
    where = f"Location {rivals[0].location}" if place else "With no location, the part"
    choices = {
        "replace": "It is a correction: set aside what is stored",
        "keep": "It is a further reading: the lowest counts",
    }
    if not _replaces(
        form, rivals, f"{where} has {walls} on {now['taken_on']} already.", "What is this reading?", choices
    ):
        return []
    reason = f"Corrected to {units.text('_mm', now['thickness_mm'])}."
    return [Operation("update", operation.resource, row.pk, {"set_aside": reason}) for row in rivals]


def about_inspection(form: RowForm, operation: Operation) -> list[Operation]:
    now = _after(form, operation, "part", "done_on", "mechanism")
    if now is None:
        return []
    same_day = Inspection.objects.filter(**{name: now[name] for name in ("equipment", "done_on", "mechanism")})
    covering = Q(part=now["part"]) | Q(part=None) if now["part"] else Q()
    rivals = list(same_day.filter(covering).exclude(pk=operation.id))
    if not rivals:
        return []
    # One that covers other parts than this does cannot be replaced by it.
    same_parts = [row for row in rivals if str(row.part_id) == str(now["part"])]
    choices = {"replace": "It is a correction: delete what is stored"} if same_parts else {}
    choices["keep"] = "Keep both, counted once: by a part's own, else by the lower grade"
    grades = first_few(sorted({row.grade for row in rivals}), 5)
    fact = f"An inspection for this on {now['done_on']} is recorded already, of grade {grades}."
    if not _replaces(form, rivals, fact, "What is this inspection?", choices):
        return []
    return [Operation("delete", operation.resource, row.pk) for row in same_parts]


def _after(form: RowForm, operation: Operation, *telling: str) -> dict[str, Any] | None:
    """The row as it would be saved. None for an edit that changes none of the telling fields."""
    if operation.action == "update" and operation.values.keys().isdisjoint(telling):
        return None
    return {**form.row.content(), **operation.values}


def _replaces(form: RowForm, rivals: Sequence[Row], fact: str, question: str, choices: dict[str, str]) -> bool:
    """Raises `Invalid` until the form comes back with an answer about these very rows, which a colleague may add to."""
    stored = " ".join(sorted(f"{row.pk}@{row.updated_at.timestamp()}" for row in rivals))
    data = QueryDict(mutable=True)
    data.update(form.data)
    if data.get(_ASKED_ABOUT, stored) != stored:
        data[_FIELD] = ""
    data[_ASKED_ABOUT] = stored
    form.data = data
    form.fields[_ASKED_ABOUT] = forms.CharField(widget=forms.HiddenInput)
    form.fields[_FIELD] = forms.ChoiceField(label=question, choices=[("", "Choose…"), *choices.items()])
    if (answer := form.data.get(_FIELD)) not in choices:
        raise Invalid.of(_FIELD, fact)
    return answer == "replace"
