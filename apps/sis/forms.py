"""What the design editor's fields hold. `editor` turns them into a preview or into edits."""

import json
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils.text import capfirst

from apps.core.json_input import read_json
from apps.core.pages.forms import DayField, NumberField
from apps.sis.data import ROLES
from apps.sis.models import MODEL_FIELDS, Subsystem
from apps.sis.wording import duration, parse_duration_h, percentage
from safetycalc.sif.inputs import MAX_CHANNELS, VOTES

FIELDS = ("role", "name", "vote", "test_interval_h", *MODEL_FIELDS, "trip_point", "commissioned")
# 12, 24 or 60 typed as an interval is far more often months than hours, and would flatter the PFD.
_LEAST_BARE_HOURS = 200
_A_TAG = RegexValidator(r"[^\W_]", "A tag needs a letter or a digit.")

Choices = list[tuple[str, Any]]


class DurationField(NumberField):
    widget = forms.TextInput(attrs={"autocomplete": "off"})

    def __init__(self, *, long: bool, **options: Any) -> None:
        super().__init__(**options)
        self.bare_from = _LEAST_BARE_HOURS if long else 0

    def prepare_value(self, value: Any) -> Any:
        return duration(value) if isinstance(value, float) else value

    def to_python(self, value: Any) -> float | None:
        try:
            return parse_duration_h(str(value), self.bare_from) if value is not None and str(value).strip() else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class ShareField(NumberField):
    """`0.1` or `10 %`."""

    def prepare_value(self, value: Any) -> Any:
        return percentage(value) if isinstance(value, float) else value

    def to_python(self, value: Any) -> float | None:
        text = str(value if value is not None else "").strip()
        share = super().to_python(text.removesuffix("%"))
        if share is not None and text.endswith("%"):
            return float(f"{share / 100:.12g}")
        if share is not None and 1 < share <= 100:
            raise forms.ValidationError(f"Type {text} % if that is what you mean.")
        return share


def _field(name: str) -> forms.Field:
    field: Any = Subsystem._meta.get_field(name)
    options = {"label": capfirst(field.verbose_name.removesuffix(", h")), "help_text": field.help_text}
    options["required"] = not field.blank
    if name.endswith("_h"):
        return DurationField(long=name not in ("mttr_h", "mrt_h"), validators=field.validators, **options)
    if name.startswith("beta") or name.endswith("coverage"):
        return ShareField(validators=field.validators, **options)
    if field.choices:
        return forms.ChoiceField(choices=field.choices, **options)
    return DayField(**options) if name == "commissioned" else forms.CharField(max_length=field.max_length, **options)


class GroupForm(forms.Form):
    """One subsystem with room for six channels. Its prefix is the row's id, which the browser makes up for a new one.

    `seen` holds the stored row and its channels as they were shown, and is empty for a new group.
    """

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, key: str, devices: Mapping[str, Choices], data: Any = None, initial: Any = None) -> None:
        super().__init__(data, initial=initial, prefix=key, use_required_attribute=False)
        self.key = key
        self.fields.update((name, _field(name)) for name in FIELDS)
        self.kind = self["role"].value() if self["role"].value() in ROLES else "sensor"
        self.fields["name"].help_text = ""
        self.fields["name"].widget.attrs["placeholder"] = ROLES[self.kind]
        for index in range(MAX_CHANNELS):
            tag = forms.TextInput({"list": "tags", "autocomplete": "off", "aria-label": f"Tag of channel {index + 1}"})
            select = forms.Select({"aria-label": f"Device of channel {index + 1}"})
            self.fields[f"tag_{index}"] = forms.CharField(
                max_length=80, required=False, widget=tag, validators=[_A_TAG]
            )
            self.fields[f"device_{index}"] = forms.ChoiceField(
                choices=devices[self.kind], required=False, widget=select
            )

    @property
    def title(self) -> str:
        return ROLES[self.kind]

    @property
    def channel_count(self) -> int:
        return VOTES.get(self["vote"].value(), VOTES["1oo1"]).channels

    @property
    def channel_fields(self) -> list[tuple[Any, Any]]:
        return [(self[f"tag_{index}"], self[f"device_{index}"]) for index in range(MAX_CHANNELS)]

    @property
    def values(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in FIELDS}

    @property
    def channels(self) -> list[tuple[str, str]]:
        """The tag and the device's id of each channel that the vote has."""
        return [(self.cleaned_data[f"tag_{i}"], self.cleaned_data[f"device_{i}"]) for i in range(self.channel_count)]

    @cached_property
    def old(self) -> dict[str, Any]:
        with suppress(ValueError):
            seen = read_json(self["seen"].value() or "")
            if isinstance(seen, dict) and isinstance(seen.get("channels"), list):
                return seen
        return {}

    @property
    def has_unusual_settings(self) -> bool:
        usual = {"proof_test_coverage": (1.0, "100 %"), "partial_test_coverage": (0.0, "0 %")}
        return bool(self.errors) or any(self[name].value() not in values for name, values in usual.items())

    def have_seen(self, stored: Mapping[str, Any] | None) -> None:
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data[self.add_prefix("seen")] = json.dumps(stored) if stored else ""
