"""Excel 97–2003 workbooks. xlrd reads a sheet at a time and tells of errors and formats, which calamine does not."""

import io
import struct
from collections.abc import Iterator
from datetime import datetime, timedelta

import xlrd
from xlrd.compdoc import CompDoc

from ..cells import Cell, Sheet
from ..findings import Limits, Refusal
from .survey import DAMAGED, ENCRYPTED, ERROR_CODES, Survey, check_sheet_count, count_cells, percent_styles

_FORMULA, _END, _SHEET, _CALCULATED_BY = 0x0006, 0x000A, 0x0085, 0x01C1
_NO_RESULT = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")  # Zero, and the empty text.


def read(data: bytes, limits: Limits) -> list[Sheet]:
    with _opened(data) as book:
        check_sheet_count(book.nsheets, limits)
        formats = {key: each.format_str or "" for key, each in book.format_map.items()}
        styles = percent_styles((style.format_key for style in book.xf_list), formats)
        sheets, surveys, unpacked = [], [], 0
        for index, uncalculated in enumerate(_uncalculated(book)):
            source = book.sheet_by_index(index)
            survey = Survey(uncalculated=uncalculated)
            survey.merges = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in source.merged_cells]
            rows = _rows(source, survey, styles, limits)
            surveys.append(survey)
            count_cells(surveys, limits)
            unpacked += sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
            if unpacked > limits.unpacked_bytes:
                raise limits.too_large_unpacked()
            sheets.append(survey.sheet(source.name, rows, bool(source.visibility), limits))
            book.unload_sheet(index)
    return sheets


def _opened(data: bytes) -> xlrd.Book:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise Refusal(ENCRYPTED)
    _check_chains(CompDoc(data, logfile=io.StringIO()))
    try:
        return xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Refusal(ENCRYPTED) from None
        if "find workbook" in str(error):
            raise Refusal("This is an Office 97–2003 document, but no .xls workbook.") from None
        raise


def _check_chains(document: CompDoc) -> None:
    """A small stream's sectors each name the next, and xlrd would follow a circle of them until memory ran out."""
    left = len(document.SSAT)
    for entry in document.dirlist:
        is_small = entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream
        sector = entry.first_SID if is_small else -1
        while sector >= 0:
            sector, left = document.SSAT[sector], left - 1
            if left < 0:
                raise Refusal(DAMAGED)


def _rows(source: xlrd.sheet.Sheet, survey: Survey, styles: dict[int, float], limits: Limits) -> list[list[Cell]]:
    rows, filled_rows = [], 0
    for row in range(source.nrows):
        cells = source.row_values(row)
        for column, kind in enumerate(source.row_types(row)):
            if kind == xlrd.XL_CELL_NUMBER and (factor := styles.get(source.cell_xf_index(row, column))):
                survey.percents.append((row, column, factor))
            elif kind == xlrd.XL_CELL_DATE:
                cells[column] = _moment(cells[column], source.book.datemode)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                cells[column] = bool(cells[column])
            elif kind == xlrd.XL_CELL_ERROR:
                cells[column] = ERROR_CODES.get(cells[column], "#N/A")
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            filled_rows, survey.height, survey.width = filled_rows + 1, row + 1, max(survey.width, len(cells))
            survey.check(limits, filled_rows)
        rows.append(cells)
    return [cells + [""] * (survey.width - len(cells)) for cells in rows[: survey.height]]


def _moment(days: float, from_1904: int) -> Cell:
    if not 0 <= days < 2_900_000:
        return days
    if days <= 1:
        return timedelta(seconds=round(days * 86_400))
    moment: datetime = xlrd.xldate_as_datetime(days, from_1904)
    return moment.date() if days.is_integer() else moment


def _uncalculated(book: xlrd.Book) -> list[list[tuple[int, int]]]:
    """For each worksheet, its formulas with no result, unless a spreadsheet program has calculated the workbook."""
    records = list(_records(book, book.base))
    starts = [int.from_bytes(record[:4], "little") for kind, record in records if kind == _SHEET and not record[5]]
    if any(kind == _CALCULATED_BY for kind, _ in records):
        return [[] for _ in starts]
    formulas = [[each for kind, each in _records(book, book.base + start) if kind == _FORMULA] for start in starts]
    if any(formula[6:14] not in _NO_RESULT for sheet in formulas for formula in sheet):
        return [[] for _ in starts]
    return [[struct.unpack_from("<HH", formula) for formula in sheet] for sheet in formulas]


def _records(book: xlrd.Book, at: int) -> Iterator[tuple[int, bytes]]:
    kind = 0
    while kind != _END:
        kind, length = struct.unpack_from("<HH", book.mem, at)
        at += 4 + length
        yield kind, book.mem[at - length : at]
