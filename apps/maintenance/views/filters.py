"""Choosing records on the list, and what to do with those chosen."""

from datetime import timedelta
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from apps.core.models import Plant
from apps.core.pages.forms import DayField
from apps.maintenance.models import FailureMode, Kind, MaintenanceRecord, Outcome
from apps.maintenance.selectors import records_of
from safetycalc.tags import normalise

_STATES = {
    "open": ("Still open", Q(finished=None)),
    "no-mode": ("Failures with no mode", Q(kind=Kind.FAILURE, failure_mode="")),
    "unmatched": ("Unknown tag", Q(item=None)),
}


class RecordFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)
    kind = forms.ChoiceField(required=False, choices=[("", "Any"), *Kind.choices])
    state = forms.ChoiceField(required=False, choices=[("", "Any"), *((key, s[0]) for key, s in _STATES.items())])
    first = DayField(label="From", required=False)
    last = DayField(label="To", required=False)
    item = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def records(self, plant: Plant) -> QuerySet[MaintenanceRecord]:
        """Newest first. A filter that cannot be read matches nothing, so that "all that match" never means all."""
        if not self.is_valid():
            return records_of(plant).none().order_by("pk")
        chosen: dict[str, Any] = self.cleaned_data
        lookups = {"kind": chosen["kind"], "started__gte": chosen["first"]}
        if chosen["last"] and chosen["last"].year < 9999:
            lookups["started__lt"] = chosen["last"] + timedelta(days=1)
        records = records_of(plant)
        if chosen["item"]:
            records = MaintenanceRecord.objects.filter(item=chosen["item"], item__plant=plant)
        records = records.filter(**{lookup: value for lookup, value in lookups.items() if value})
        if chosen["state"]:
            records = records.filter(_STATES[chosen["state"]][1])
        if words := chosen["q"]:
            named = Q(tag_key__contains=normalise(words) or words) | Q(external_id__icontains=words)
            records = records.filter(named | Q(code__iexact=words) | Q(note__icontains=words))
        return records.order_by("-started")


class Classification(forms.Form):
    kind = forms.ChoiceField(required=False, choices=[("", "Kind: as it is"), *Kind.choices])
    failure_mode = forms.ChoiceField(required=False, choices=[("", "Mode: as it is"), *FailureMode.choices])
    result = forms.ChoiceField(required=False, choices=[("", "Result: as it is"), *Outcome.choices])

    def __init__(self, data: Any = None) -> None:
        super().__init__(data, prefix="set")
        for name, field in self.fields.items():
            field.widget.attrs["aria-label"] = f"New {name.replace('_', ' ')}"
