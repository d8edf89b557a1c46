"""A moment as a maintenance system gives it: a whole day, or a time of day."""

import re
from datetime import date, datetime, time, timedelta, tzinfo

Moment = date | datetime

EARLIEST_YEAR, LATEST_YEAR = 1900, 2199

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?P<time>[T ]\d\d:\d\d.*)?", re.ASCII)


def parse_moment(value: object) -> Moment:
    """An ISO 8601 date or date-time. Anything else raises a ValueError that says why."""
    if not isinstance(value, date):
        match = _ISO.fullmatch(value.strip()) if isinstance(value, str) and len(value) < 50 else None
        if not match:
            raise ValueError("Write a date as 2019-05-02, or a date and time as 2019-05-02T14:30.")
        try:
            value = datetime.fromisoformat(match[0]) if match["time"] else date.fromisoformat(match[0])
        except ValueError:
            raise ValueError(f"There is no such date or time as {match[0]}.") from None
    if not EARLIEST_YEAR <= value.year <= LATEST_YEAR:
        raise ValueError(f"The year must be from {EARLIEST_YEAR} to {LATEST_YEAR}.")
    return value


def in_zone(moment: Moment, zone: tzinfo) -> Moment:
    """A time on the plant's clock, to the second. A time with no offset is taken to be on that clock already."""
    if not isinstance(moment, datetime):
        return moment
    local = moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
    # With a fixed offset, differences are real hours even across a change of the clocks.
    return datetime.fromisoformat(local.isoformat(timespec="seconds"))


def stored_moment(text: str) -> Moment:
    return date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)


def day_of(moment: Moment) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def is_before(one: Moment, other: Moment) -> bool:
    """Whether one is certainly earlier. A whole day is neither before nor after a time on that day."""
    if isinstance(one, datetime) and isinstance(other, datetime):
        return one < other
    return day_of(one) < day_of(other)


def hours_between(start: Moment, finish: Moment) -> float:
    """The longest that the work can have taken: a day with no time counts in full."""
    zone = getattr(start, "tzinfo", None) or getattr(finish, "tzinfo", None)
    first = start if isinstance(start, datetime) else datetime.combine(start, time(), zone)
    last = finish if isinstance(finish, datetime) else datetime.combine(finish + timedelta(days=1), time(), zone)
    return (last - first) / timedelta(hours=1)


def written(moment: Moment | None) -> str:
    if moment is None:
        return ""
    return f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else moment.isoformat()
