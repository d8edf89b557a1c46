"""Calendar months, numbered so that they can be added and ranged over."""

import re
from datetime import date, timedelta

from apps.core.errors import Invalid

USUAL_SPAN, LONGEST_SPAN = 12, 60

_WRITTEN = re.compile(r"(19\d\d|2[01]\d\d)-(0?[1-9]|1[0-2])", re.ASCII)


def month_of(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def last_day(month: int) -> date:
    return first_day(month + 1) - timedelta(days=1)


def written(month: int) -> str:
    """
    >>> written(read_month("to", "2024-2") - 2), str(last_day(read_month("to", "2024-02")))
    ('2023-12', '2024-02-29')
    """
    return f"{first_day(month):%Y-%m}"


def read_month(field: str, text: str) -> int:
    if not (match := _WRITTEN.fullmatch(text.strip())):
        raise Invalid.of(field, "Write a month as 2024-05.")
    return month_of(date(int(match[1]), int(match[2]), 1))


def span(to: str | None, months: int | None, usually_to: date, today: date) -> range:
    last = read_month("to", to) if to else month_of(usually_to)
    if last > month_of(today):
        raise Invalid.of("to", "This month has not begun.")
    if months is not None and not 1 <= months <= LONGEST_SPAN:
        raise Invalid.of("months", f"This must be from 1 to {LONGEST_SPAN}.")
    return range(last + 1 - (months or USUAL_SPAN), last + 1)
