"""Axes: where a value falls, which range to show, and which values to label."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Values = Sequence[Any] | NDArray[Any]
Tick = tuple[float, str]

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_EPOCH = datetime(1970, 1, 1)
_LARGEST = 1e300


def number_label(value: float, digits: int = 3) -> str:
    """A number short enough for a chart: 0.0125, 1,250, 2.5e-6, 1.72M."""
    size = abs(value)
    if size == 0:
        return "0"
    if not math.isfinite(size):
        return "∞" if value > 0 else "–"
    if size < 1e-3 or size >= 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):.{digits}g}e{int(exponent)}"
    if size >= 1e6 and digits < 7:
        return f"{number_label(value / 1e6, digits)}M"
    decimals = max(0, digits - 1 - math.floor(math.log10(size)))
    written = f"{value:,.{decimals}f}"
    return written.rstrip("0").rstrip(".") if decimals else written


@dataclass(frozen=True)
class Axis:
    """A linear axis. It spans the data, out to round values, unless `low` or `high` fixes an end."""

    label: str = ""
    low: Any = None
    high: Any = None
    format: Callable[[float], str] | None = None
    hidden: bool = False

    def place(self, values: Values) -> Floats:
        """The values on a scale that is linear on the page. A missing value is NaN."""
        placed = np.asarray(values, dtype=float)
        return np.where(np.abs(placed) < _LARGEST, placed, np.nan)

    def span(self, placed: Floats, ticks: int) -> tuple[float, float]:
        """The two ends of the axis, for these placed values."""
        known = placed[np.isfinite(placed)]
        fixed_low, fixed_high = (float(end) for end in self.place([self.low, self.high]))
        ends = [end for end in (fixed_low, fixed_high) if math.isfinite(end)]
        ends += [float(known.min()), float(known.max())] if known.size else []
        low, high = min(ends, default=0.0), max(ends, default=1.0)
        low = fixed_low if math.isfinite(fixed_low) else low
        high = fixed_high if math.isfinite(fixed_high) else high
        if high - low <= max(abs(low) * 1e-12, 1 / _LARGEST):
            margin = self._margin(low)
            return self._rounded(low if math.isfinite(fixed_low) else low - margin, low + margin, ticks)
        round_low, round_high = self._rounded(low, high, ticks)
        return low if math.isfinite(fixed_low) else round_low, high if math.isfinite(fixed_high) else round_high

    def ticks(self, low: float, high: float, count: int) -> list[Tick]:
        # A step that lands on both ends is worth a few more labels.
        steps = (_round_step((high - low) / count), _round_step((high - low) / count / 1.7))
        step = next((each for each in steps if _divides(each, low) and _divides(each, high)), steps[0])
        digits = max(3, math.floor(math.log10(max(abs(low), abs(high)))) - math.floor(math.log10(step)) + 1)
        return [
            (at, self.format(at) if self.format else number_label(at, digits)) for at in _multiples(step, low, high)
        ]

    def _margin(self, value: float) -> float:
        return abs(value) / 10 if abs(value) > 1e-200 else 1.0

    def _rounded(self, low: float, high: float, ticks: int) -> tuple[float, float]:
        step = _round_step((high - low) / ticks)
        return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step


LinearAxis = Axis


class LogAxis(Axis):
    """An axis in decades. Zero and negative values are left out."""

    def place(self, values: Values) -> Floats:
        numbers = super().place(values)
        return np.log10(np.where(numbers > 0, numbers, np.nan))

    def ticks(self, low: float, high: float, count: int) -> list[Tick]:
        places = _multiples(math.ceil((high - low) / (count * 1.6)), low, high)
        if high - low <= 2:
            decades = range(math.floor(low), math.ceil(high) + 1)
            between = (decade + math.log10(factor) for decade in decades for factor in (1, 2, 5))
            places = [at for at in between if low - 1e-9 <= at <= high + 1e-9]
        if self.format:
            return [(at, self.format(10**at)) for at in places]
        if high - low <= 2 or (low >= -3 and high <= 5):
            return [(at, number_label(float(f"{10**at:.3g}"))) for at in places]
        return [(at, f"10{str(round(at)).translate(_SUPERSCRIPT)}" if at else "1") for at in places]

    def _margin(self, value: float) -> float:
        return 0.5

    def _rounded(self, low: float, high: float, ticks: int) -> tuple[float, float]:
        return math.floor(low + 1e-9), math.ceil(high - 1e-9)


class DateAxis(Axis):
    """An axis of dates, date-times or `datetime64`. A date-time is shown at its own clock time."""

    def place(self, values: Values) -> Floats:
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            return (values - np.datetime64(_EPOCH)) / np.timedelta64(1, "D")
        return np.array([_days(value) for value in values], dtype=float)

    def ticks(self, low: float, high: float, count: int) -> list[Tick]:
        wanted = (high - low) / count
        for hours in (1, 3, 6, 12, 24, 48, 168, 336):
            if hours / 24 >= wanted:
                return [(at, _clock_label(at, hours < 24)) for at in _multiples(hours / 24, low, high)]
        months = next((m for m in (1, 2, 3, 6) if m * 30.5 >= wanted), 12 * math.ceil(_round_step(wanted / 365)))
        first, last = _moment(low), _moment(high)
        indexes = range(first.year * 12 // months * months, last.year * 12 + last.month, months)
        starts = [date(index // 12, index % 12 + 1, 1) for index in indexes if index >= 12]
        return [(_days(day), f"{day:%Y}" if months >= 12 else f"{day:%b %Y}") for day in starts if _days(day) >= low]

    def _margin(self, value: float) -> float:
        return 1.0

    def _rounded(self, low: float, high: float, ticks: int) -> tuple[float, float]:
        return low - (high - low) / 60, high + (high - low) / 60


@dataclass(frozen=True)
class CategoryAxis(Axis):
    """Named places, at 0, 1, 2 and so on. Values on this axis are those indexes."""

    names: Sequence[str] = ()

    def span(self, placed: Floats, ticks: int) -> tuple[float, float]:
        return -0.5, max(len(self.names), 1) - 0.5

    def ticks(self, low: float, high: float, count: int) -> list[Tick]:
        return list(enumerate(self.names))


def _round_step(rough: float) -> float:
    power = 10.0 ** math.floor(math.log10(rough))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.8)


def _divides(step: float, value: float) -> bool:
    return abs(value / step - round(value / step)) < 1e-6


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _days(value: date | None) -> float:
    if value is None:
        return math.nan
    moment = value.replace(tzinfo=None) if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    return (moment - _EPOCH) / timedelta(days=1)


def _moment(days: float) -> datetime:
    return _EPOCH + timedelta(minutes=round(min(max(days, _days(date.min)), _days(date.max)) * 1440))


def _clock_label(days: float, within_a_day: bool) -> str:
    moment = _moment(days)
    if within_a_day:
        return f"{moment:%H:%M}" if moment.hour else f"{moment.day} {moment:%b}"
    return f"{moment.day} {moment:%b %Y}"
