"""An operators' log sheet or a historian's export: a column for each tag, or a tag and a value in each row."""

from collections import Counter, defaultdict
from datetime import UTC, date, datetime, time, tzinfo
from typing import Any

import numpy as np
from django.urls import reverse

from apps.core.errors import Invalid
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.reader import Column, Heading, Limits, Refusal, Table
from apps.exchange.reader.cells import text_of
from apps.maintenance.logs import store
from apps.maintenance.logs.readings import Log
from apps.maintenance.models import LogSeries
from safetycalc.tags import normalise

_LONGEST_TAG = LogSeries._meta.get_field("tag").max_length or 0


class LogSheet(ImportKind):
    name, label, order = "logsheet", "Log sheet", 40
    description = "Instrument readings over time, for control charts: a date, a time, and a column for each tag."
    limits = Limits(rows=1_100_000)
    other_columns = "reading"
    columns = (
        Column("date", "Date", ["day", "timestamp", "time stamp", "date time", "date and time"], required=True),
        Column("time", "Time", ["hour", "time of day"]),
        Column("tag", "Tag", ["tag name", "point", "instrument"]),
        Column("reading", "Reading", ["value"], many=True, required=True),
    )

    def guess(self, headings: Any) -> Any:
        """A "Time" with no "Date" beside it holds the date too."""
        mapping = super().guess(headings)
        return (
            mapping
            if "date" in mapping.values()
            else {at: "date" if key == "time" else key for at, key in mapping.items()}
        )

    def parse(self, table: Table, source: Source) -> list[Row]:
        """Each row is a time and its readings by tag, with None for a gap."""
        zone = source.plant.zone if source.plant else None
        moments = table.dates("date", required=True, time="time", fill_down=table.has("time"))
        rows: list[Row] = [{"time": _on_the_clock(moment, zone), "readings": {}} for moment in moments]
        columns = [(heading, values) for heading in table.headings("reading") if (values := _values(table, heading))]
        if not columns:
            table.error(None, "reading", "No column holds numbers.")
        elif table.has("tag"):
            _read_by_row(table, rows, columns)
        else:
            _read_by_column(table, rows, columns)
        return rows

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        assert source.plant
        times = np.array([row["time"] for row in rows], "datetime64[s]")
        entries: dict[str, tuple[list[int], list[float | None]]] = defaultdict(lambda: ([], []))
        for index, row in enumerate(rows):
            for tag, value in row["readings"].items():
                entries[tag][0].append(index)
                entries[tag][1].append(value)
        units = rows[0]["_units"] if rows else {}
        columns = [
            store.Column(tag, Log.joined([Log(times[indexes], np.array(values, float))]), units.get(tag, "")[:30])
            for tag, (indexes, values) in entries.items()
        ]
        try:
            stored = store.store_logs(actor, source.plant, columns, source.file_name)
        except Invalid as error:
            raise Refusal(error.messages[0]) from error
        known = sum(len(column.log) for column in columns) - stored.gaps - stored.added - stored.replaced
        counts = {
            "readings added": stored.added,
            "already there": known,
            "gaps": stored.gaps,
            "replaced": stored.replaced,
        }
        return Outcome(counts, reverse("maintenance:logs", args=[source.plant.code]))


def _on_the_clock(moment: date | datetime | None, zone: tzinfo | None) -> datetime | None:
    if not isinstance(moment, datetime):
        return datetime.combine(moment, time()) if moment else None
    if moment.tzinfo:
        return moment.astimezone(zone).replace(tzinfo=None) if zone else moment.astimezone(UTC)
    return moment


def _values(table: Table, heading: Heading) -> list[float | None]:
    """A column's numbers, with its gaps reported. Empty if it has no number, as a column of remarks has none."""
    values = table.numbers(heading, gaps=True)
    gaps = [index for index, value in enumerate(values) if value is None]
    if len(gaps) == len(values):
        table.warn(None, heading, f"This column has no numbers in its {len(gaps):,} rows, and is left out.")
        return []
    if gaps:
        cells = table.cells(heading)
        words = Counter(text_of(cells[index])[:30] or "empty" for index in gaps)
        seen = ", ".join(f"{word} × {count:,}" for word, count in words.most_common(5))
        table.warn(gaps[0], heading, f"Cells with no number are kept as gaps: {len(gaps):,} ({seen}).")
    return values


def _read_by_column(table: Table, rows: list[Row], columns: list[tuple[Heading, list[float | None]]]) -> None:
    taken = set()
    for heading, values in columns:
        tag = heading.name
        if normalise(tag) in taken:
            table.error(None, heading, "Another column has this tag too.")
        _check_tag(table, None, heading, tag)
        taken.add(normalise(tag))
        for row, value in zip(rows, values, strict=True):
            row["readings"][tag] = value
    rows[0]["_units"] = {heading.name: heading.unit for heading, _ in columns}


def _read_by_row(table: Table, rows: list[Row], columns: list[tuple[Heading, list[float | None]]]) -> None:
    if len(columns) > 1:
        table.error(None, columns[1][0], "Beside a column of tags there can be one column of readings. Choose it.")
    heading, values = columns[0]
    spellings: dict[str, str] = {}
    for index, (row, tag, value) in enumerate(zip(rows, table.texts("tag", required=True), values, strict=True)):
        if tag and (key := normalise(tag)) not in spellings:
            _check_tag(table, index, "tag", tag)
            spellings[key] = tag
        row["readings"][spellings.get(normalise(tag), tag)] = value
    rows[0]["_units"] = dict.fromkeys(spellings.values(), heading.unit)


def _check_tag(table: Table, index: int | None, ref: Heading | str, tag: str) -> None:
    if not normalise(tag) or len(tag) > _LONGEST_TAG:
        table.error(index, ref, f"A tag needs a letter or a digit, and can have up to {_LONGEST_TAG} characters.")


KIND = LogSheet()
