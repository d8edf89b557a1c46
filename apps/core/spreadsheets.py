"""Writes .xlsx and .csv downloads in which text stays text, whatever it starts with."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import xlsxwriter
from django.http import HttpResponse
from django.utils.http import content_disposition_header

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv; charset=utf-8"
LONGEST_CELL = 32_767

_UPRIGHT_HEIGHT = 130
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_BODY = {"valign": "top", "text_wrap": True, "border": 1, "border_color": "#C8CED6"}
_HEADING = _BODY | {"bold": True, "bg_color": "#1F3347", "font_color": "#FFFFFF", "valign": "vcenter"}


@dataclass(frozen=True)
class Column:
    heading: str
    width: float = 18
    """In characters."""
    number_format: str = ""
    """As Excel writes it, such as "0.00E+00"."""
    hidden: bool = False
    upright: bool = False
    """Its heading is turned to read upwards, so that the column can be narrow."""


@dataclass(frozen=True)
class Coloured:
    """A value on a background such as "#F4B183". A .csv file gets the value alone."""

    value: Any
    colour: str


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[Column | str]
    rows: Iterable[Sequence[Any]]
    """Text, numbers, dates, date-times (written as the clock shows them), `Coloured`, or None."""
    titles: Sequence[str] = ()
    """Lines above the table, in a workbook only."""
    merges: Sequence[tuple[int, int, int]] = field(default_factory=tuple)
    """Column, first row and last row of cells to merge, counting `rows` from 0."""
    hidden_from: int | None = None
    """The first of the closing rows that a workbook hides."""
    fixed_columns: int = 0
    """The first columns, which stay in view. The sheet then prints over several pages, with these on each."""


def download(name: str, extension: str, sheets: Sequence[Sheet]) -> HttpResponse:
    """`extension` is "xlsx", or "csv", which holds the first sheet only."""
    if extension == "csv":
        return attachment(csv_bytes(sheets[0]), name, "csv", CSV)
    return attachment(xlsx_bytes(sheets), name, "xlsx", XLSX)


def attachment(content: bytes, name: str, extension: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(True, download_name(name, extension))
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def download_name(name: str, extension: str) -> str:
    """
    >>> download_name('../Unit 2: "Süd"\\r\\n', "csv"), download_name("CON", "csv"), download_name("?", "csv")
    ('Unit 2 Süd.csv', 'CON_.csv', 'export.csv')
    """
    stem = " ".join(re.sub(r"[^\w\-.,()&+ ]", " ", name).split())[:80].strip(". -+") or "export"
    if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE):
        stem += "_"
    return f"{stem}.{extension}"


def csv_bytes(sheet: Sheet) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that Excel would run gets an apostrophe, which our reader removes."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(_csv_cell(column.heading) for column in _columns(sheet))
    writer.writerows([_csv_cell(value) for value in row] for row in sheet.rows)
    return out.getvalue().encode("utf-8-sig", "replace")


def xlsx_bytes(sheets: Sequence[Sheet]) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "remove_timezone": True}) as book:
        writer = _Writer(book)
        for sheet in sheets:
            writer.add(sheet)
    return out.getvalue()


def _columns(sheet: Sheet) -> list[Column]:
    return [Column(column) if isinstance(column, str) else column for column in sheet.columns]


def _csv_cell(value: Any) -> Any:
    if isinstance(value, Coloured):
        value = value.value
    if value is None or isinstance(value, int | float):
        return value
    text = str(value)
    return "'" + text if _FORMULA_START.match(text) else text


def _text_colour(background: str) -> str:
    red, green, blue = bytes.fromhex(background[1:])
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 140 else "#FFFFFF"


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self.book = book
        self.formats: dict[tuple[str, str], Any] = {}

    def add(self, sheet: Sheet) -> None:
        page, columns = self.book.add_worksheet(self._free_name(sheet.name)), _columns(sheet)
        for row, title in enumerate(sheet.titles):
            page.write_string(row, 0, title, self.book.add_format({"bold": True, "font_size": 14} if not row else {}))
        top = len(sheet.titles) + 1 if sheet.titles else 0
        heading = self.book.add_format(_HEADING)
        upright = self.book.add_format(_HEADING | {"rotation": 90, "align": "center", "valign": "bottom"})
        for index, column in enumerate(columns):
            page.set_column(index, index, column.width, None, {"hidden": column.hidden})
            page.write_string(top, index, column.heading, upright if column.upright else heading)
        if any(column.upright for column in columns):
            page.set_row(top, _UPRIGHT_HEIGHT)
        covered: set[tuple[int, int]] = set()
        for index, first, last in sheet.merges:
            page.merge_range(top + 1 + first, index, top + 1 + last, index, "", self._format("", ""))
            covered.update((row, index) for row in range(first + 1, last + 1))
        count = 0
        for count, values in enumerate(sheet.rows, 1):
            for index, (value, column) in enumerate(zip(values, columns, strict=True)):
                if (count - 1, index) not in covered:
                    self._write(page, top + count, index, value, column)
        for row in range(count if sheet.hidden_from is None else sheet.hidden_from, count):
            page.set_row(top + 1 + row, None, None, {"hidden": True})
        if not sheet.merges and sheet.hidden_from is None and not sheet.fixed_columns:
            page.autofilter(top, 0, top + count, len(columns) - 1)
        page.freeze_panes(top + 1, sheet.fixed_columns)
        page.repeat_rows(top)
        page.set_landscape()
        if sheet.fixed_columns:
            page.repeat_columns(0, sheet.fixed_columns - 1)
            page.set_print_scale(70)
        else:
            page.fit_to_pages(1, 0)
        page.set_footer("&L&A&RPage &P of &N")

    def _write(self, page: Any, row: int, column: int, value: Any, about: Column) -> None:
        colour, number_format = "", about.number_format
        if isinstance(value, Coloured):
            value, colour = value.value, value.colour
        if value is None or value == "":
            page.write_blank(row, column, None, self._format(number_format, colour))
        elif about.hidden and isinstance(value, str):  # Not wrapped, or it would set the height of its row.
            page.write_string(row, column, value)
        elif isinstance(value, bool):
            page.write_boolean(row, column, value, self._format("", colour))
        elif isinstance(value, int | float) and math.isfinite(value):
            page.write_number(row, column, value, self._format(number_format, colour))
        elif isinstance(value, date):
            usual = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
            page.write_datetime(row, column, value, self._format(number_format or usual, colour))
        else:
            self._write_text(page, row, column, str(value), colour)

    def _write_text(self, page: Any, row: int, column: int, text: str, colour: str) -> None:
        if len(text) > LONGEST_CELL:
            raise ValueError(f"Row {row + 1} has a text longer than a workbook's cell can hold. Export it as .csv.")
        # The text format keeps it text even after someone edits the cell.
        style = self._format("@" if _FORMULA_START.match(text) else "", colour)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass this on as markup.
            page.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
        else:
            page.write_string(row, column, text, style)

    def _format(self, number_format: str, colour: str) -> Any:
        if (number_format, colour) not in self.formats:
            style = _BODY | {"num_format": number_format or "General"}
            if re.fullmatch(r"#[0-9A-Fa-f]{6}", colour):
                style |= {"bg_color": colour, "font_color": _text_colour(colour), "bold": True, "align": "center"}
            self.formats[number_format, colour] = self.book.add_format(style)
        return self.formats[number_format, colour]

    def _free_name(self, name: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:27].strip("' ") or "Sheet"
        taken = {page.name.lower() for page in self.book.worksheets()}
        names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(taken) + 2))
        return next(name for name in names if name.lower() not in taken)
