"""Form fields in a person's units, and the forms that the generic ones cannot stand for."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.text import capfirst

from apps.core.pages.forms import NumberField, RowForm
from apps.rbi.display import Units
from apps.rbi.models import Policy
from apps.rbi.units import quantity_of
from safetycalc.rbi.assessment import COLUMN_LETTERS
from safetycalc.rbi.inputs import LEVELS


class MeasureField(NumberField):
    """Shown and typed in the person's units, and cleaned to SI. Left as shown, it keeps every digit of `stored`."""

    def __init__(self, name: str, units: Units, stored: Any, **options: Any) -> None:
        super().__init__(**options)
        self.name, self.units, self.stored = name, units, stored if isinstance(stored, float | int) else None

    def prepare_value(self, value: Any) -> Any:
        return self.units.typed(self.name, value) if isinstance(value, float) else value

    def to_python(self, value: Any) -> float | None:
        quantity, text = quantity_of(self.name), str(value or "").strip()
        if not text or quantity is None:
            return super().to_python(value)
        if self.stored is not None and text == self.units.typed(self.name, self.stored):
            return self.stored
        try:
            return quantity.read(text, quantity.unit(self.units.system))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def in_units(form: RowForm, units: Units) -> None:
    for name in filter(quantity_of, form.names):
        field = form.fields[name]
        label = units.heading(capfirst(plain_label(form.row, name)), name)
        stored = form.old.get(name, form.initial[name])
        form.fields[name] = MeasureField(
            name, units, stored, label=label, help_text=field.help_text, required=field.required
        )


def plain_label(row: Any, name: str) -> str:
    """A field's label without its SI unit."""
    label = str(row._meta.get_field(name).verbose_name)
    return label.rpartition(" (")[0] if quantity_of(name) else label


class MatrixForm(forms.Form):
    """The level of each cell, and the edges of the rows and columns."""

    def __init__(self, policy: Policy, units: Units, data: Any = None) -> None:
        super().__init__(data)
        for row, levels in enumerate(policy.levels):
            for column, level in enumerate(levels):
                label = f"Level of {row + 1}{COLUMN_LETTERS[column]}"
                field = forms.ChoiceField(choices=[(each, each) for each in LEVELS], initial=level, label=label)
                field.widget.attrs["aria-label"] = label
                self.fields[f"level_{row}_{column}"] = field
        for at, (factor, area) in enumerate(zip(policy.factor_edges, policy.area_edges_m2, strict=True)):
            self.fields[f"factor_{at}"] = NumberField(initial=float(factor), label=f"Upper edge of row {at + 1}")
            label = units.heading(f"Upper edge of column {COLUMN_LETTERS[at]}", "_m2")
            self.fields[f"area_{at}"] = MeasureField("_m2", units, area, initial=float(area), label=label)

    def rows(self) -> Iterator[tuple[int, list[forms.BoundField]]]:
        return ((row + 1, [self[f"level_{row}_{column}"] for column in range(5)]) for row in reversed(range(5)))

    def edges(self) -> list[forms.BoundField]:
        return [self[f"{kind}_{at}"] for at in range(4) for kind in ("factor", "area")]

    @property
    def values(self) -> dict[str, Any]:
        data = self.cleaned_data
        return {
            "levels": [[data[f"level_{row}_{column}"] for column in range(5)] for row in range(5)],
            "factor_edges": [data[f"factor_{at}"] for at in range(4)],
            "area_edges_m2": [data[f"area_{at}"] for at in range(4)],
        }
