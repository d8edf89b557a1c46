"""Fields and checks that the app's models share."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.deconstruct import deconstructible

from apps.core.models import Plant, Row
from apps.rbi.units import Quantity

PLAUSIBLE_DAY = [MinValueValidator(date(1900, 1, 1), "This date is too long ago.")]


@deconstructible
class Within:
    """Bounds far outside practice: they catch a wrong unit, and keep the arithmetic finite."""

    def __init__(self, low: float, high: float, unit: str = "") -> None:
        self.low, self.high, self.unit = low, high, unit

    def __call__(self, value: float) -> None:
        if not self.low <= value <= self.high:
            raise ValidationError(
                f"This must lie between {self.low:,.10g} and {self.high:,.10g} {self.unit}".strip() + "."
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Within) and vars(self) == vars(other)


def measure(label: str, low: float, high: float, quantity: Quantity | None = None, **options: Any) -> Any:
    """A number in SI that may be missing, unless the options say otherwise."""
    unit = quantity.si.label if quantity else ""
    options = {"null": True, "blank": True, **options}
    return models.FloatField(f"{label} ({unit})" if unit else label, validators=[Within(low, high, unit)], **options)


def future_dates(plant: Plant, rows: Sequence[Row], field: str) -> dict[str, list[str]]:
    today = plant.today()
    late = (index for index, row in enumerate(rows) if (getattr(row, field) or today) > today)
    return {f"{index}.{field}": ["This date is in the future."] for index in late}
