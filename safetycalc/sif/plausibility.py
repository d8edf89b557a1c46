"""Failure rates in the units that people use, and the signs that one was entered in the wrong unit."""

from typing import Literal

from safetycalc.base import HOURS_PER_YEAR

RateUnit = Literal["per_hour", "per_year", "fit", "per_million_hours"]

UNIT_NAMES: dict[RateUnit, str] = {
    "per_hour": "per hour",
    "per_year": "per year",
    "fit": "in FIT",
    "per_million_hours": "per million hours",
}
_HOURS: dict[RateUnit, float] = {"per_hour": 1.0, "per_year": HOURS_PER_YEAR, "fit": 1e9, "per_million_hours": 1e6}

# From a tenth of a FIT to about one failure a year. Most field devices lie near the middle, on a log scale.
_LEAST_PER_H, _USUAL_PER_H, _MOST_PER_H = 1e-10, 5e-7, 1e-4


def per_hour(rate: float, unit: RateUnit) -> float:
    """
    >>> per_hour(250, "fit"), per_hour(2.19, "per_year")
    (2.5e-07, 0.00025)
    """
    return rate / _HOURS[unit]


def doubt_about_rate(rate: float, unit: RateUnit = "per_hour") -> str:
    """Why a rate is hard to believe, with the unit that it is likely in; or an empty string.

    >>> doubt_about_rate(250)
    '250 per hour is implausibly high for a device. It is likely in FIT, which is 2.5e-07 per hour.'
    >>> doubt_about_rate(2.5e-7), doubt_about_rate(0)
    ('', '')
    """
    if rate == 0 or _is_plausible(per_hour(rate, unit)):
        return ""
    side = "high" if per_hour(rate, unit) > _MOST_PER_H else "low"
    doubt = f"{rate:g} {UNIT_NAMES[unit]} is implausibly {side} for a device."
    readings = {other: per_hour(rate, other) for other in _HOURS if _is_plausible(per_hour(rate, other))}
    if not readings:
        return f"{doubt} Check its exponent."
    likely = min(readings, key=lambda other: max(readings[other] / _USUAL_PER_H, _USUAL_PER_H / readings[other]))
    converted = "" if likely == "per_hour" else f", which is {readings[likely]:.3g} per hour"
    return f"{doubt} It is likely {UNIT_NAMES[likely]}{converted}."


def _is_plausible(rate_per_h: float) -> bool:
    return _LEAST_PER_H <= rate_per_h <= _MOST_PER_H
