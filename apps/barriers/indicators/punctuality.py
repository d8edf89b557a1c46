"""How a test or an inspection counts: once if it was on time, and otherwise in every month in which it was overdue."""

from datetime import date, timedelta
from typing import NamedTuple

from apps.barriers.indicators.measures import Entry, Link
from apps.barriers.indicators.months import month_of


class Duty(NamedTuple):
    subject: Link
    what: str


def done_on_time(duty: Duty, due: date, done: date, records: tuple[Link, ...] = ()) -> Entry:
    text = f"{duty.what} was due on {due}, and done on {done}."
    return Entry(month_of(done), month_of(done), duty.subject, text, records)


def done_late(duty: Duty, due: date, until: date, done: date | None, records: tuple[Link, ...] = ()) -> Entry:
    """`until` is the last day on which it is known to have been overdue."""
    text = f"{duty.what} was due on {due}, and {f'done late, on {done}' if done else f'not done by {until}'}."
    return Entry(month_of(due + timedelta(days=1)), month_of(until), duty.subject, text, records, amount=0)
