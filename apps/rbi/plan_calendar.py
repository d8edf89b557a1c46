"""The inspection plan as a calendar."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import zip_longest
from typing import NamedTuple

from django.utils import timezone

from apps.core.models import Plant
from apps.rbi import plan_words
from apps.rbi.evaluation import Outcome, by_equipment
from apps.rbi.exports import by_date, remarks_of
from apps.rbi.register import Record


class _Entry(NamedTuple):
    key: str
    day: str
    summary: str
    lines: list[str]


def plan_calendar(title: str, outcome: Outcome, plant: Plant) -> bytes:
    """All-day events: each piece of equipment's inspections, its external ones, and its walls in alarm.

    An event keeps its id when its date moves, so importing the calendar again moves it and does not double it.
    """
    from icalendar import Calendar, Event, Timezone  # Slow to import, and seldom needed.

    calendar = Calendar()
    for name, value in (("prodid", "-//SafetyWeb//Inspection plan//EN"), ("version", "2.0"), ("x-wr-calname", title)):
        calendar.add(name, value)
    # A date moves with an edit or, once overdue, with the day. This number rises with both.
    now, sequence = timezone.now(), plant.audit_sequence + plant.today().toordinal()
    for entry in _entries(outcome):
        due_on = date.fromisoformat(entry.day)
        event, start = Event(), max(due_on, outcome.on)
        event.add("uid", f"{entry.key}@safetyweb")
        event.add("dtstamp", now)
        event.add("sequence", sequence)
        event.add("dtstart", start)
        event.add("dtend", start + timedelta(days=1))
        event.add("summary", entry.summary + (f" (overdue since {due_on})" if due_on < start else ""))
        event.add("description", "\n".join(entry.lines))
        calendar.add_component(event)
    if not calendar.subcomponents:
        # RFC 5545 asks for at least one component, and a time zone shows as nothing.
        calendar.add_component(Timezone.from_tzid("UTC"))
    return calendar.to_ical()


def _entries(outcome: Outcome) -> Iterator[_Entry]:
    for key, parts in by_equipment(by_date(outcome.results)).items():
        if thin := [f"{part['name']}: {remarks_of(part)}" for part in parts if part["alarm"]]:
            summary = f"{parts[0]['tag']} is at or under its required thickness"
            yield _Entry(f"{key}-alarm", outcome.on.isoformat(), summary, thin)
        if planned := [part for part in parts if part["plan"]]:
            yield from _inspections(key, planned)
            yield from _external_inspections(key, planned)


def _inspections(key: str, parts: Sequence[Record]) -> Iterator[_Entry]:
    """A round of the parts' inspections is one event, on the earliest of their dates."""
    for number, inspections in enumerate(zip_longest(*(part["plan"]["inspections"] for part in parts)), 1):
        pairs = [(part, each) for part, each in zip(parts, inspections, strict=True) if each]
        first = min((each for _, each in pairs), key=plan_words.date_of)
        when = f" in {first['turnaround']}" if first["turnaround"] else " (cannot wait)" * first["cannot_wait"]
        lines = [_line(part, each) for part, each in pairs]
        yield _Entry(_numbered(key, number), plan_words.date_of(first), f"Inspect {parts[0]['tag']}{when}", lines)


def _line(part: Record, inspection: Record) -> str:
    lead = f"{part['name']}: by {inspection['due_on']}, grade {plan_words.grade_asked(inspection)}."
    return " ".join([lead, *plan_words.instructions(part, inspection), remarks_of(part)]).strip()


def _external_inspections(key: str, parts: Sequence[Record]) -> Iterator[_Entry]:
    how = list(dict.fromkeys(plan_words.instruction(line) for part in parts for line in part["plan"]["external_how"]))
    for number, days in enumerate(zip_longest(*(part["plan"]["external_on"] for part in parts)), 1):
        summary = f"External inspection of {parts[0]['tag']}"
        yield _Entry(_numbered(f"{key}-external", number), min(filter(None, days)), summary, how)


def _numbered(key: str, number: int) -> str:
    return key if number == 1 else f"{key}-{number}"
