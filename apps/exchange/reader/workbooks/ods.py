"""Surveys an OpenDocument workbook, in which one element may stand for any number of equal rows or cells."""

import re
import zipfile
from itertools import product
from xml.parsers import expat

from ..cells import SPREADSHEET_ERRORS
from ..findings import Limits, Refusal
from .archive import chunks, entry_named, small_part
from .survey import ENCRYPTED, Survey, cannot_be_zero, check_sheet_count, count_cells

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPREADSHEET_PROGRAM = re.compile(rb"generator>[^<]*(office|gnumeric|calligra)", re.IGNORECASE)
_ERROR = re.compile(r"Err:\d+|#[A-Z/0]+[!?]?")


def survey(archive: zipfile.ZipFile, limits: Limits) -> dict[str, Survey]:
    if b"encryption-data" in small_part(archive, "meta-inf/manifest.xml"):
        raise Refusal(ENCRYPTED)
    content = entry_named(archive, "content.xml")
    if not content or b"opendocument.spreadsheet" not in small_part(archive, "mimetype"):
        raise Refusal("This is an OpenDocument file, but no spreadsheet.")
    # A script that writes formulas stores 0 or nothing for each.
    walk = _Walk(limits, calculated=bool(_SPREADSHEET_PROGRAM.search(small_part(archive, "meta.xml"))))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
    parser.CharacterDataHandler = walk.characters
    for chunk in chunks(archive, content):
        parser.Parse(chunk)
    parser.Parse(b"", True)
    return walk.surveys


class _Walk:
    def __init__(self, limits: Limits, calculated: bool) -> None:
        self.limits, self.calculated = limits, calculated
        self.surveys: dict[str, Survey] = {}
        self.survey = Survey()
        self.cell: dict[str, str] = {}
        self.text = ""
        self.row = self.rows = self.column = self.filled_rows = self.length = self.unpacked = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in _CELLS:
            self.cell, self.text, self.length = attributes, "", 0
        elif name == "table:table-row":
            self.column, self.rows = 0, _count(attributes, "table:number-rows-repeated")
        elif name == "text:s":
            self.length += _count(attributes, "text:c")
        elif name == "table:table":
            self.row = self.filled_rows = 0
            self.survey = self.surveys.setdefault(attributes.get("table:name", ""), Survey())
            check_sheet_count(len(self.surveys), self.limits)

    def characters(self, text: str) -> None:
        self.text = text
        self.length += len(text)

    def end(self, name: str) -> None:
        if name in _CELLS:
            columns = _count(self.cell, "table:number-columns-repeated")
            if self.length or not self.cell.keys() <= {"table:number-columns-repeated", "table:style-name"}:
                self._note_cell(columns)
            self.column += columns
        elif name == "table:table-row":
            self.row += self.rows
        elif name == "table:table":
            count_cells(self.surveys.values(), self.limits)

    def _note_cell(self, columns: int) -> None:
        cell, survey = self.cell, self.survey
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            down, across = (_count(cell, f"table:number-{what}-spanned") - 1 for what in ("rows", "columns"))
            survey.merges.append((self.row, self.column, self.row + down, self.column + across))
        is_formula = "table:formula" in cell
        if not is_formula and not any(name.startswith("office:") for name in cell):
            return
        self._grow(columns)
        kind = cell.get("office:value-type")
        is_error = cell.get("calcext:value-type") == "error" or (is_formula and _ERROR.fullmatch(self.text))
        is_nil = is_formula and self._lacks_result()
        if not (is_error or is_nil or kind == "percentage"):
            return
        for place in product(range(self.row, self.row + self.rows), range(self.column, self.column + columns)):
            if is_error:
                survey.errors.append((*place, self.text if self.text in SPREADSHEET_ERRORS else "#VALUE!"))
            elif is_nil:
                survey.uncalculated.append(place)
            else:
                survey.percents.append((*place, 1.0))

    def _lacks_result(self) -> bool:
        if float(self.cell.get("office:value", bool(self.text))):
            return False
        return not self.calculated or cannot_be_zero(self.cell["table:formula"].partition("=")[2])

    def _grow(self, columns: int) -> None:
        survey = self.survey
        if survey.height < self.row + self.rows or survey.width < self.column + columns:
            self.filled_rows += self.rows if survey.height < self.row + self.rows else 0
            survey.height = max(survey.height, self.row + self.rows)
            survey.width = max(survey.width, self.column + columns)
            survey.check(self.limits, self.filled_rows)
        self.unpacked += (self.length + len(self.cell.get("office:string-value", ""))) * self.rows * columns
        if self.unpacked > self.limits.unpacked_bytes:
            raise self.limits.too_large_unpacked()


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)
