"""Surveys an .xlsx workbook, by streaming each part past a few patterns."""

import re
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from xml.etree import ElementTree

from ..cells import column_of, letter_of
from ..delimited import ROWS_ABOVE_TABLE
from ..findings import Limits
from .archive import chunks, sheet_entries, small_part
from .survey import Survey, cannot_be_zero, count_cells, percent_styles

_VALUE = re.compile(rb"[^>]</(?:\w+:)?[vt]>")
_FILLED_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d+["'][^<>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{1,12})""")
_TEXT_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")
_SHARED_TEXT = re.compile(rb"""t\s*=\s*["']s["'][^<>]*>\s*<[^<>]*>\s*(\d{1,9})""")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s/>])([^<>]*)>")
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_CELL = rb"<(?:\w+:)?c(\s[^<>]*)(?<!/)>\s*"
_FORMULA = rb"<(?:\w+:)?f(?:\s[^<>]*)?(?:/>|>([^<]*)</(?:\w+:)?f>)\s*"
_ERROR = re.compile(rb"""<(?:\w+:)?c(\s[^<>]*\bt=["']e["'][^<>]*)>\s*(?:""" + _FORMULA + rb")?<(?:\w+:)?v>([^<]+)")
_NIL_FORMULA = re.compile(_CELL + _FORMULA + rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v>(0(?:\.0*)?|)</(?:\w+:)?v>)?\s*</")
_STYLED = rb"""<(?:\w+:)?c((?=[^<>]*\ss=["'](%b)["'])\s[^<>]*)(?<!/)>"""
_ANY_FORMULA = re.compile(rb"[<:]f[\s>]")


def survey(archive: zipfile.ZipFile, limits: Limits) -> dict[str, Survey]:
    book = ElementTree.fromstring(small_part(archive, "xl/workbook.xml"))
    links = {
        sheet.get("name", ""): next(value for key, value in sheet.items() if key.endswith("}id"))
        for sheet in book.iterfind("{*}sheets/{*}sheet")
    }
    sheets = sheet_entries(archive, "xl/_rels/workbook.xml.rels", links, limits)
    for entry in sheets.values():  # The cheapest check goes first, so that a refusal is quick.
        _check_rows(archive, entry, limits)
    styles, calculated = _percent_styles(archive), _was_calculated(book)
    surveys = {name: _survey(archive, entry, limits, styles, calculated) for name, entry in sheets.items()}
    cells = count_cells(surveys.values(), limits)
    for entry in archive.infolist():
        if entry.filename.lower().endswith(("sharedstrings.xml", "styles.xml", ".rels")):
            content = b"".join(chunks(archive, entry))
            if entry.filename.lower().endswith("sharedstrings.xml"):
                _check_repeated_text(archive, list(sheets.values()), content, cells, limits)
    return surveys


def _was_calculated(book: ElementTree.Element) -> bool:
    """A script that writes formulas stores 0 for each, and leaves the work to whatever opens the file."""
    settings = book.find("{*}calcPr")
    return (
        settings is not None
        and settings.get("fullCalcOnLoad") not in ("1", "true")
        and settings.get("calcCompleted") not in ("0", "false")
    )


def _percent_styles(archive: zipfile.ZipFile) -> dict[int, float]:
    styles = ElementTree.fromstring(small_part(archive, "xl/styles.xml") or b"<none/>")
    formats = styles.iterfind("{*}numFmts/{*}numFmt")
    return percent_styles(
        (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")),
        {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in formats},
    )


def _check_repeated_text(
    archive: zipfile.ZipFile, sheets: list[zipfile.ZipInfo], shared: bytes, cells: int, limits: Limits
) -> None:
    """A text is stored once however many cells show it, and is unpacked once for each."""
    if shared.count(b"si") > 4 * limits.cells:
        raise limits.too_many_cells()
    ends = [0, *(match.end() for match in _TEXT_END.finditer(shared))]
    lengths = [end - start for start, end in pairwise(ends)]
    if max(lengths, default=0) * cells <= limits.unpacked_bytes:
        return
    size = 0
    for chunk in (chunk for entry in sheets for chunk in chunks(archive, entry)):
        size += sum(lengths[index] for index in map(int, _SHARED_TEXT.findall(chunk)) if index < len(lengths))
        if size > limits.unpacked_bytes:
            raise limits.too_large_unpacked()


def _check_rows(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, limits: Limits) -> None:
    if entry.file_size < 20 * limits.rows:
        return
    filled = 0
    for chunk in chunks(archive, entry):
        filled += sum(1 for row in chunk.split(b"row>") if _VALUE.search(row))
        if filled > limits.rows + ROWS_ABOVE_TABLE:
            raise limits.too_many_rows()


def _survey(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, limits: Limits, styles: dict[int, float], calculated: bool
) -> Survey:
    survey = Survey()
    rows = 0
    in_percent = re.compile(_STYLED % b"|".join(b"%d" % style for style in styles))
    for chunk in chunks(archive, entry):
        letters = _FILLED_COLUMN.findall(chunk)
        if chunk.count(b"</c>") + chunk.count(b":c>") > len(letters):  # Cells may leave their position unsaid.
            chunk, rows = _with_places(chunk, rows)
            letters = _FILLED_COLUMN.findall(chunk)
        else:
            rows = max(map(int, _ROW_NUMBER.findall(chunk[-2000:])), default=rows)
        if letters:
            end = max(chunk.rfind(b"</c>"), chunk.rfind(b":c>"))
            survey.height = max(survey.height, *map(int, set(_ROW_NUMBER.findall(chunk, 0, end)) or [rows]))
            survey.width = max(survey.width, *(column_of(letter[:5].decode()) + 1 for letter in set(letters)))
        survey.check(limits)
        if b't="e"' in chunk or b"t='e'" in chunk:
            survey.errors += [(*_place(cell), text.decode()) for cell, _, text in _ERROR.findall(chunk)]
        if styles:
            survey.percents += [(*_place(cell), styles[int(style)]) for cell, style in in_percent.findall(chunk)]
        if _ANY_FORMULA.search(chunk):
            survey.uncalculated += _uncalculated(chunk, calculated)
    return survey


def _with_places(chunk: bytes, row: int) -> tuple[bytes, int]:
    """The chunk with a position in each cell, and its last row's number. `row` is the number of the row before it."""
    column = -1

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        said = _PLACE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(said[2]) if said else row + 1, -1
        elif said:
            column = column_of(said[1][:5].decode())
        else:
            column += 1
            return b'<c r="%b%d"%b>' % (letter_of(column).encode(), row, tag[2])
        return tag[0]

    return _ROW_OR_CELL.sub(placed, chunk), row


def _place(attributes: bytes) -> tuple[int, int]:
    letters, row = _PLACE.findall(attributes)[0]
    return int(row) - 1, column_of(letters.decode())


def _uncalculated(chunk: bytes, calculated: bool) -> Iterator[tuple[int, int]]:
    for cell, formula, value in _NIL_FORMULA.findall(chunk):
        is_text = re.search(rb"""t=["']str["']""", cell)
        if not calculated or not (value or is_text) or (value and cannot_be_zero(formula.decode())):
            yield _place(cell)
