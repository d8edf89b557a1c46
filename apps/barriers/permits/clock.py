"""Times as people give them, on the plant's clock, and lengths of time as they read them."""

import math
from datetime import UTC, datetime, timedelta

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.maintenance.moments import parse_moment

HOUR = timedelta(hours=1)


def instant(plant: Plant, field: str, given: str | datetime | None) -> datetime | None:
    """In UTC, so that differences are real hours. A time with no offset is on the plant's clock."""
    if not given:
        return None
    try:
        moment = parse_moment(given)
    except ValueError as error:
        raise Invalid.of(field, str(error)) from None
    if not isinstance(moment, datetime):
        raise Invalid.of(field, f"Give the time of day too, as in {moment}T14:30.")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=plant.zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            why = "the clocks change then, so it comes twice or not at all"
            raise Invalid.of(field, f"{moment:%Y-%m-%d %H:%M} is unclear in {plant.time_zone}: {why}.")
    return moment.astimezone(UTC)


def on_the_clock(plant: Plant, moment: datetime) -> str:
    return f"{moment.astimezone(plant.zone):%Y-%m-%d %H:%M %Z}"


def at_most(hours: float) -> str:
    """An allowance, never rounded up.

    >>> [at_most(hours) for hours in (0.004, 0.52, 7.99, 8, 83.7, 8760)]
    ['0 min', '31 min', '7.9 h', '8 h', '83 h', '8,760 h']
    """
    hours *= 1 + 1e-9
    if hours < 1:
        return f"{math.floor(hours * 60)} min"
    return f"{math.floor(hours * 10) / 10:g} h" if hours < 24 else f"{math.floor(hours):,} h"


def about(hours: float) -> str:
    """
    >>> [about(hours) for hours in (0.52, 7.99, 83.7)]
    ['31 min', '8 h', '84 h']
    """
    return at_most(round(hours * 60) / 60 if hours < 1 else round(hours, 1 if hours < 24 else 0))
