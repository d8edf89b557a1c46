"""Each format of workbook reads alike. LibreOffice saved shares.xls and shares.ods, and xlwt never-calculated.xls."""

import io
import re
import struct
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.exchange.kinds import all_kinds
from apps.exchange.reader import Limits
from tests.exchange.binary_workbook import DAY, PERCENT, xlsb
from tests.exchange.sheets import Probe, column, errors, reading, with_part

SAVED = {path.name: path.read_bytes() for path in (Path(__file__).parent / "workbooks").iterdir()}
SHEET = "xl/worksheets/sheet1.xml"
BOOKS = {
    "xls": SAVED["shares.xls"],
    "ods": SAVED["shares.ods"],
    "xlsx": with_part(SAVED["shares.xlsx"], "xl/workbook.xml", lambda part: part.replace(b'fullCalcOnLoad="1"', b"")),
    "xlsb": xlsb(
        {
            2: ["", "Tag", "Date", "Time", "Wall", "Share (%)", "Checked"],
            3: ["", "Kühler-1", (45322, DAY), 7.5 / 24, 12.5, (0.5, PERCENT), (7, "#")],
            4: ["", "", (45322, DAY), "", (10.5, "="), 30],
            5: ["", "PT-2", (45322, DAY), "", (0, "="), (0.001, PERCENT)],
        },
        merges=[(3, 4, 1, 1)],
    ),
}
every_format = pytest.mark.parametrize("book", BOOKS.values(), ids=BOOKS)


def scripted(*rows):
    """As a script writes it: a pair is a number with its format, and a formula's result is 0."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(rows):
            for place, cell in enumerate(cells):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(row, place, value, book.add_format({"num_format": code}))
    return out.getvalue()


def in_ods(rows, generator=b"LibreOffice"):
    """The sample with further rows under its table."""
    data = with_part(BOOKS["ods"], "meta.xml", lambda part: part.replace(b"LibreOffice", generator))
    data = with_part(data, "content.xml", lambda part: re.sub(rb'rows-repeated="\d{7}"', b'rows-repeated="1"', part))
    return with_part(data, "content.xml", lambda part: part.replace(b"</table:table>", rows + b"</table:table>", 1))


@every_format
def test_every_format_gives_the_same_rows(book):
    result = reading(book)
    assert not result.stopped
    assert [(row["tag"], row["day"], row["wall"], row["share"], row["notes"]) for row in result.rows] == [
        ("Kühler-1", datetime(2024, 1, 31, 7, 30), 12.5, 0.5, "Checked: #DIV/0!"),
        ("Kühler-1", date(2024, 1, 31), 10.5, 0.3, ""),
        ("PT-2", date(2024, 1, 31), 0, 0.001, ""),
    ]
    assert [place[:2] for place in errors(book, columns={"Checked": "cost"})] == [(4, "Checked")]


@every_format
@pytest.mark.parametrize(
    ("limit", "why"),
    [({"rows": 2}, "2 rows"), ({"columns": 6}, "6 columns"), ({"cells": 41}, "41 cells"), ({"sheets": 0}, "0 sheets"),
     ({"unpacked_bytes": 40}, "Unpacked")],
)  # fmt: skip
def test_every_format_has_the_same_limits(book, limit, why):
    kind = Probe()
    kind.limits = Limits(**limit)
    assert why in reading(book, kind).refusal


ROW = b'<table:table-row table:number-rows-repeated="%d"><table:table-cell table:number-columns-repeated="%d" %b'
TEXT = b'office:value-type="string"><text:p>x<text:s text:c="%d"/></text:p></table:table-cell></table:table-row>'


@pytest.mark.parametrize(
    ("book", "why"),
    [
        (in_ods(ROW % (10**9, 1, TEXT % 1)), "rows"),
        (in_ods(ROW % (1, 10**9, TEXT % 1)), "columns"),
        (in_ods(ROW % (1000, 100, TEXT % 30_000)), "Unpacked"),
        (xlsb({0: ["Tag"], 1_000_000: [1] * 400}), "cells"),
    ],
    ids=range(4),
)
def test_a_small_file_that_spans_much_is_refused_before_it_is_loaded(book, why):
    assert why in reading(book).refusal


def test_the_empty_rest_of_an_opendocument_sheet_does_not_count():
    assert len(reading(in_ods(ROW % (1_048_000, 16_384, b"/></table:table-row>"))).rows) == 3


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(list(BOOKS)), st.integers(0, 20_000), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_is_read_or_refused(name, place, damage):
    def damaged(data):
        return data[: place % len(data)] + damage + data[place % len(data) + len(damage) :]

    part = {"ods": "content.xml", "xlsx": SHEET, "xlsb": "xl/worksheets/sheet1.bin"}.get(name)
    result = reading(with_part(BOOKS[name], part, damaged) if part else damaged(BOOKS[name]))
    assert result.rows or result.stopped


def test_sectors_that_run_in_a_circle_are_refused():
    chain = struct.pack("<4I", 1, 2, 3, 4)
    assert "damaged" in reading(BOOKS["xls"].replace(chain, struct.pack("<4I", 1, 2, 3, 0))).refusal


SCRIPTED = scripted(["Tag", "Wall"], ["A", "=1/10"])


@pytest.mark.parametrize(
    "book",
    [
        SCRIPTED,
        scripted(["Tag", "Wall"], ["A", "=LEN(A2)"]),
        with_part(SCRIPTED, "xl/workbook.xml", lambda part: part.replace(b'fullCalcOnLoad="1"', b"")),
        with_part(SCRIPTED, SHEET, lambda part: re.sub(rb' r="\w+"', b"", part)),
        with_part(
            SCRIPTED, SHEET, lambda part: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", part).replace(b"xmlns=", b"xmlns:x=")
        ),
        SAVED["never-calculated.xls"],
        xlsb({0: ["Tag", "Wall"], 1: ["A", (0, "=")]}, calculated=False),
    ],
    ids=range(7),
)
def test_a_formula_that_was_never_calculated_stops_the_import(book):
    [(row, heading, message)] = errors(book)
    assert (row, heading) == (2, "Wall") and "never calculated" in message


def test_a_zero_is_a_result_only_where_a_spreadsheet_program_saved_it():
    assert [place[:2] for place in errors(in_ods(b"", generator=b"ODFPY"))] == [(6, "Wall")]


def test_a_row_of_nothing_but_such_formulas_is_not_taken_for_an_empty_one():
    assert [place[0] for place in errors(scripted(["Tag", "Wall"], ["A", 1], ["=A2", "=B2"]))] == [3]


def test_such_formulas_in_a_column_of_notes_are_mentioned_and_never_become_zero():
    result = reading(scripted(["Tag", "Loss"], ["A", "=2*3"]))
    [problem] = result.findings.listed()
    assert (problem.column, problem.stops, result.rows[0]["notes"]) == ("Loss", False, "")


@pytest.mark.parametrize("heading", ["Share (%)", "Share %", "Share%", "% share", "Share [in %]", "Share, percent"])
def test_percent_format_is_per_cell(heading):
    cells = [(0.5, "0%"), 30, (0.002, "0.00%;[Red]-0.00%"), (20, '0"%"'), "5 %", 0.5, (10, "0.0_%")]
    book = scripted(["Tag", heading], *(["A", cell] for cell in cells))
    assert column(book, "share") == [0.5, 0.3, 0.002, 0.2, 0.05, 0.005, 0.1]


@pytest.mark.parametrize(
    "content",
    [scripted(["Tag", "Share (%)"], ["A", (0.5, "0%")], ["B", 0.3]), "Tag,Share (%)\nA,50%\nB,0.3"],
    ids=["xlsx", "csv"],
)
def test_small_plain_figures_under_a_percent_heading_are_asked_about(content):
    assert "What does 0.3 mean" in errors(content)[0][2]
    assert column(content, "share", answers={"percent_B": "fraction"}) == [0.5, 0.3]
    assert column(content, "share", answers={"percent_B": "percent"}) == [0.5, 0.003]


def test_a_note_keeps_the_percent_that_its_author_saw():
    assert column(scripted(["Tag", "Open"], ["A", (0.07, "0%")]), "notes") == ["Open: 7%"]


@pytest.mark.parametrize(
    ("heading", "cells", "shares"),
    [
        ("Toxic fraction (%)", [(0.5, "0%"), 30, 0.5], [0.5, 0.3, 0.005]),
        ("Toxic fraction (wt%)", [(0.5, "0%"), 30], [0.5, 0.3]),
        ("Toxic fraction", [(0.5, "0%"), 0.3, "2 %", "500 ppmw"], [0.5, 0.3, 0.02, 0.0005]),
        ("Joint efficiency %", [85, (1, "0%")], [0.85, 1]),
    ],
)
def test_equipment_shares_may_be_in_percent(heading, cells, shares):
    book = scripted(["Tag", heading], *([f"V-{number}", cell] for number, cell in enumerate(cells)))
    key = "toxic_fraction" if "Toxic" in heading else "joint_efficiency"
    assert column(book, key, all_kinds()["equipment"]) == shares


@pytest.mark.parametrize("unit", ["mol%", "vol %", "ppm"])
def test_a_share_that_is_not_by_mass_is_refused(unit):
    assert unit in errors(f"Tag,Toxic fraction ({unit})\nV-1,0.5\n", all_kinds()["equipment"])[0][2]
