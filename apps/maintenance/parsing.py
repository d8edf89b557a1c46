"""Records as other systems send them, checked field by field.

A serializer would do the same, but takes seconds over 10,000 records.
"""

import re
from collections.abc import Callable, Container, Sequence
from datetime import datetime, tzinfo
from functools import cache, partial
from typing import Any

from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.numbers import parse_number
from apps.core.writing.validation import LONGEST_TEXT
from apps.maintenance.models import FailureMode, MaintenanceRecord, Outcome
from apps.maintenance.moments import in_zone, parse_moment

Sent = dict[str, Any]
# By field. Each raises a ValueError that says what is wrong with a value.
Readers = dict[str, Callable[[Any], Any]]

MOST_FAULTS = 100
REQUIRED = ("external_id", "tag", "started")

# What the API gives out is ignored, so that a record can be sent back as it came.
_GIVEN_OUT = frozenset({"id", "plant", "item", "decided", "created_at", "updated_at", "deleted"})
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class Faults:
    """Errors by `index.field`. Past the first hundred, the sender has enough to go on."""

    def __init__(self) -> None:
        self.errors: dict[str, list[str]] = {}

    def add(self, index: int, field: str, message: str) -> None:
        self.errors.setdefault(f"{index}.{field}", []).append(message)
        if len(self.errors) >= MOST_FAULTS:
            self.refuse()

    def refuse(self) -> None:
        if self.errors:
            raise Invalid(self.errors)


def parse_records(records: Sequence[object], zone: tzinfo, faults: Faults) -> dict[int, Sent]:
    return parse_fields(records, _readers(zone), REQUIRED, _GIVEN_OUT, faults)


def parse_fields(
    records: Sequence[object], readers: Readers, required: Sequence[str], given_out: Container[str], faults: Faults
) -> dict[int, Sent]:
    """The sound records by their index, each with only the fields that it was sent with."""
    parsed = {}
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            faults.add(index, WHOLE_ROW, "A record must be a JSON object.")
            continue
        sent, known = {}, len(faults.errors)
        for name, value in record.items():
            try:
                if name in readers:
                    sent[name] = readers[name](value)
                elif name not in given_out:
                    faults.add(index, name[:100], f"There is no such field. The fields are {', '.join(readers)}.")
            except ValueError as error:
                faults.add(index, name, str(error))
        for name in required:
            if not sent.get(name) and f"{index}.{name}" not in faults.errors:
                faults.add(index, name, "This field is required.")
        if len(faults.errors) == known:
            parsed[index] = sent
    return parsed


def _readers(zone: tzinfo) -> Readers:
    def moment(value: Any) -> str | None:
        return None if value is None or value == "" else in_zone(parse_moment(value), zone).isoformat()

    # Most records of a batch share their days with others.
    remembered = cache(moment)

    def day_or_time(value: Any) -> str | None:
        return remembered(value) if isinstance(value, str) else moment(value)

    def text(name: str) -> Callable[[Any], str]:
        field: Any = MaintenanceRecord._meta.get_field(name)
        return partial(read_text, field.max_length or LONGEST_TEXT)

    return {
        **{name: text(name) for name in ("external_id", "source", "line", "tag", "code", "note")},
        "started": day_or_time,
        "finished": day_or_time,
        "modified": partial(read_exact_moment, zone),
        "kind": text("code"),
        "failure_mode": partial(read_choice, FailureMode.values),
        "result": partial(read_choice, Outcome.values),
        "cost": _cost,
        "withdrawn": read_flag,
    }


def read_text(longest: int, value: Any) -> str:
    if type(value) is not str:
        if value is not None and type(value) is not int:
            raise ValueError("This must be text.")
        value = "" if value is None else str(value)
    if len(value := value.strip()) > longest:
        raise ValueError(f"This has {len(value):,} characters; the limit is {longest:,}.")
    if not value.isprintable() and _UNSTORABLE.search(value):
        raise ValueError("This holds a character that is not text.")
    return value


def read_exact_moment(zone: tzinfo, value: Any) -> str | None:
    if value is None or value == "":
        return None
    moment = parse_moment(value)
    return (moment.replace(tzinfo=moment.tzinfo or zone) if isinstance(moment, datetime) else moment).isoformat()


def read_choice(choices: list[str], value: Any) -> str:
    chosen = read_text(100, value).lower()
    if chosen and chosen not in choices:
        raise ValueError(f"“{chosen}” is not one of {', '.join(choices)}.")
    return chosen


def _cost(value: Any) -> float | None:
    if value is None or isinstance(value, str):
        return parse_number(value) if value else None
    if type(value) not in (int, float) or not abs(value) < 1e15:
        raise ValueError("This must be a number, under 1e15.")
    return float(value)


def read_flag(value: Any) -> bool:
    if value is not None and not isinstance(value, bool):
        raise ValueError("This must be true or false.")
    return bool(value)
