"""Small files for the tests, and a kind that shows what the reader makes of each type of column."""

import io
import zipfile
from pathlib import Path

import openpyxl

from apps.exchange.base import ImportKind, Source
from apps.exchange.reader import Column
from apps.exchange.reader.units import SHARE
from apps.exchange.reading import Choices, read

SAMPLES = Path(__file__).parent / "samples"


class Probe(ImportKind):
    name = label = description = "probe"
    columns = (
        Column("tag", "Tag", ["functional location"], required=True),
        Column("day", "Date"),
        Column("time", "Time"),
        Column("wall", "Wall", ["thickness"], units={"mm": 1, "in": 25.4}),
        Column("cost", "Cost"),
        Column("share", "Share", units=SHARE),
    )

    def parse(self, table, source):
        columns = table.texts("tag"), table.dates("day", time="time"), table.numbers("wall"), table.numbers("cost")
        keys = "tag", "day", "wall", "cost", "share", "notes"
        rows = zip(*columns, table.numbers("share"), table.notes(), strict=True)
        return [dict(zip(keys, values, strict=True)) for values in rows]

    def commit(self, rows, source, actor):
        raise AssertionError("The probe only reads.")


PROBE = Probe()


def reading(content, kind=PROBE, **choices):
    data = content.encode() if isinstance(content, str) else content
    return read(kind, data, Source("study.csv"), Choices(**choices))


def column(content, key, kind=PROBE, **choices):
    result = reading(content, kind, **choices)
    assert not result.stopped, result.findings.listed()
    return [row.get(key) for row in result.rows]


def errors(content, kind=PROBE, **choices):
    problems = reading(content, kind, **choices).findings.listed()
    return [(problem.row, problem.column, problem.message) for problem in problems if problem.stops]


def workbook(rows, merges=(), **other_sheets):
    book = openpyxl.Workbook()
    for name, cells in {"Data": rows, **other_sheets}.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    for cells in merges:
        book["Data"].merge_cells(cells)
    del book["Sheet"]
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def with_part(data, name, change):
    """The workbook with one of its parts rewritten."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as target:
        for entry in source.namelist():
            target.writestr(entry, change(source.read(entry)) if entry == name else source.read(entry))
    return out.getvalue()
