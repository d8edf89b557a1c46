"""An operators' log sheet or a historian's export: a column for each tag, or a tag and a value in each row."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, tzinfo
from typing import Any

import numpy as np
from django.urls import reverse

from apps.core.errors import Invalid
from apps.core.numbers import EitherMark, parse_measure
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.kinds._log_columns import COLUMNS, guess_columns, is_plain, qualities_of, tag_of
from apps.exchange.kinds._log_quality import blank_bad_values, blank_stand_ins
from apps.exchange.kinds._log_units import LogUnits, is_log_unit
from apps.exchange.kinds._titles import value_after
from apps.exchange.reader import Heading, Limits, Mapping, Refusal, Table
from apps.exchange.reader.cells import Percent, text_of
from apps.exchange.reader.numbers import BLANKS, unit_beside
from apps.exchange.reader.units import unit_key
from apps.maintenance.logs import store
from apps.maintenance.logs.readings import Log
from apps.maintenance.models import LogSeries
from safetycalc.tags import normalise

_LONGEST_TAG = LogSeries._meta.get_field("tag").max_length or 0


@dataclass
class _Readings:
    """A column, with a value, a unit and a tag for each row."""

    heading: Heading
    values: list[float | None]
    units: list[str]
    tags: list[str] = field(default_factory=list)


class LogSheet(ImportKind):
    name, label, order = "logsheet", "Log sheet", 40
    description = "Instrument readings over time, for control charts: a date, a time, and a column for each tag."
    limits = Limits(rows=1_100_000)
    columns = COLUMNS

    def guess(self, headings: Sequence[Heading]) -> Mapping:
        return guess_columns(headings, self.guesser)

    def parse(self, table: Table, source: Source) -> list[Row]:
        """Each row is a time and its readings by tag, with None for a gap."""
        zone = source.plant.zone if source.plant else None
        moments = table.dates("date", required=True, time="time", fill_down=table.has("time"))
        rows: list[Row] = [{"time": _on_the_clock(moment, zone), "readings": {}} for moment in moments]
        columns = [column for heading in table.headings("reading") if (column := _read_column(table, heading))]
        if not columns:
            table.error(None, "reading", "No column holds numbers.")
            return rows
        (_tag_by_row if table.has("tag") else _tag_by_column)(table, columns)
        tags = {tag for column in columns for tag in set(column.tags)}
        units = LogUnits(table, store.stored_units(source.plant, tags) if source.plant else {})
        headings = [column.heading for column in columns]
        for column in columns:
            for quality in qualities_of(column.heading, headings, table.headings("quality")):
                blank_bad_values(table, column.heading, column.values, quality)
            blank_stand_ins(table, column.heading, column.values, column.tags)
            units.convert(column.heading, column.values, column.tags, column.units)
            for row, tag, value in zip(rows, column.tags, column.values, strict=True):
                row["readings"][tag] = value
        rows[0]["_units"] = units.by_tag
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


def _read_column(table: Table, heading: Heading) -> _Readings | None:
    """With its gaps reported. None if it has no number, as a column of remarks has none."""
    if KIND.guesser.key_of(heading) in ("date", "time"):
        if not any(table.cells(heading) == table.cells(key) for key in ("date", "time")):
            table.error(
                None,
                heading,
                "These times differ from the first column's. Import each tag with its own times, singly.",
            )
        return None
    values, cells = table.numbers(heading, gaps=True), table.cells(heading)
    column = _Readings(heading, values, _row_units(table, heading))
    for index, cell in enumerate(cells):
        if isinstance(cell, Percent) and "%" not in unit_key(heading.unit):
            values[index], column.units[index] = parse_measure(text_of(cell), ".")
        elif values[index] is None and cell != "" and is_log_unit(unit_beside(cell)):
            with suppress(EitherMark):
                values[index], column.units[index] = parse_measure(text := text_of(cell), None if "," in text else ".")
    gaps = [index for index, value in enumerate(values) if value is None]
    if len(gaps) == len(values):
        table.warn(None, heading, f"This column has no numbers in its {len(gaps):,} rows, and is left out.")
        return None
    if gaps:
        words = Counter(text_of(cells[index])[:30] or "empty" for index in gaps)
        seen = ", ".join(f"{word} × {count:,}" for word, count in words.most_common(5))
        table.warn(gaps[0], heading, f"Cells with no number are kept as gaps: {len(gaps):,} ({seen}).")
    return column


def _row_units(table: Table, heading: Heading) -> list[str]:
    """A heading's unit speaks for its column, unless it is the only column and the rows say otherwise."""
    if not table.has("unit") or (heading.unit and not table.has("tag") and len(table.headings("reading")) > 1):
        return [heading.unit] * len(table)
    return [heading.unit if text.lower() in BLANKS else text for text in table.texts("unit")]


def _tag_by_column(table: Table, columns: list[_Readings]) -> None:
    taken = set()
    titled = value_after(r"(?:pi )?(?:tag|point)(?: ?name)?|instrument", table.titles)
    for column in columns:
        tag = titled if titled and is_plain(column.heading) else tag_of(column.heading)
        if normalise(tag) in taken:
            table.error(None, column.heading, "Another column has this tag too.")
        _check_tag(table, None, column.heading, tag)
        taken.add(normalise(tag))
        column.tags = [tag] * len(table)


def _tag_by_row(table: Table, columns: list[_Readings]) -> None:
    if len(columns) > 1:
        table.error(None, columns[1].heading, "Beside a column of tags there can be one column of readings. Choose it.")
    texts = table.texts("tag", required=True)
    spellings: dict[str, str] = {}
    usual: dict[str, str] = {}
    for index, tag in enumerate(texts):
        if tag not in usual:
            usual[tag] = spellings.setdefault(normalise(tag), tag)
            if tag:
                _check_tag(table, index, "tag", tag)
    for column in columns:
        column.tags = [usual[tag] for tag in texts]


def _check_tag(table: Table, index: int | None, ref: Heading | str, tag: str) -> None:
    if not normalise(tag) or len(tag) > _LONGEST_TAG:
        table.error(index, ref, f"A tag needs a letter or a digit, and can have up to {_LONGEST_TAG} characters.")


KIND = LogSheet()
