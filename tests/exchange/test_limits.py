import io
import struct
import zipfile

import pytest

from apps.core.spreadsheets import Sheet, xlsx_bytes
from apps.exchange.reader import Limits
from tests.exchange.sheets import Probe, reading, with_part, workbook

SHEET = "xl/worksheets/sheet1.xml"
BOOK = workbook([["Tag", "Wall"], ["A", 1]])


def refusal(content, **limits):
    kind = Probe()
    kind.limits = Limits(**limits)
    result = reading(content, kind)
    assert result.stopped and not result.rows
    return result.refusal


def archive(name):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as target:
        target.writestr(name, "text")
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"", "empty"),
        (b" \n,,\n", "no values"),
        (b"%PDF-1.7", "a PDF"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (archive("word/document.xml"), "not an .xlsx"),
        (archive("content.xml"), "OpenDocument"),
        (BOOK[: len(BOOK) // 2], "damaged"),
        (bytes(range(256)) * 20, "neither"),
        (b"<html><table>", "web page"),
    ],
    ids=range(10),
)
def test_what_is_no_sheet_is_refused_by_name(content, why):
    assert why in refusal(content)


@pytest.mark.parametrize("rows", [101, 400])
def test_too_many_rows_are_refused(rows):
    assert "100 rows" in refusal("Tag\n" + "A\n" * rows, rows=100)
    assert "100 rows" in refusal(workbook([["Tag"]] + [["A"]] * rows), rows=100)


def test_empty_rows_do_not_count():
    kind = Probe()
    kind.limits = Limits(rows=1)
    assert len(reading("Tag,Wall\nA,1\n" + ",\n" * 500, kind).rows) == 1


def test_sizes_are_refused_before_unpacking():
    assert "larger than the limit" in refusal(BOOK, file_bytes=1000)
    assert "Unpacked" in refusal(with_part(BOOK, SHEET, lambda part: part + b" " * 200_000), unpacked_bytes=100_000)


def test_a_part_that_is_larger_than_it_declares_is_refused():
    data = bytearray(with_part(BOOK, SHEET, lambda part: part + b" " * 200_000))
    struct.pack_into("<I", data, data.rindex(SHEET.encode()) - 46 + 24, 900)  # its size in the directory
    assert "damaged" in refusal(bytes(data), unpacked_bytes=100_000)


@pytest.mark.parametrize(("place", "why"), [(b"XFD2", "columns"), (b"RZ1048576", "cells")])
def test_a_far_cell_cannot_make_the_reader_allocate_the_whole_grid(place, why):
    assert why in refusal(with_part(BOOK, SHEET, lambda part: part.replace(b'r="B2"', b'r="' + place + b'"')))


def test_cells_without_a_position_are_counted_too():
    row = b"<row>" + b"<c><v>1</v></c>" * 600 + b"</row></sheetData>"
    assert "columns" in refusal(with_part(BOOK, SHEET, lambda part: part.replace(b"</sheetData>", row)))


def test_a_long_text_that_many_cells_share_counts_once_for_each():
    data = xlsx_bytes([Sheet("S", ["Tag"], [["x" * 5000]] * 100)])
    assert "Unpacked" in refusal(data, unpacked_bytes=400_000)
    assert len(reading(data).rows) == 100


def test_a_flood_of_problems_is_cut_short():
    problems = reading("Tag,Wall\n" + "A,x\n" * 1200).findings.listed()
    assert len(problems) == 1001 and problems[-1].message == "200 more problems are not listed."
