"""Excel workbooks, read with calamine.

calamine is about ten times as fast as openpyxl, but it allocates a sheet's whole rectangle at once and reads an
error as an empty cell. So each part is first streamed past a few patterns, which check the limits and find the
errors, and calamine sees only a file that has passed.
"""

import copy
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .cells import Sheet, column_of
from .delimited import ROWS_ABOVE_TABLE
from .findings import MB, Limits, Refusal

MOST_PARTS = 10_000
DAMAGED = "The workbook is damaged or incomplete. Open it in a spreadsheet program and save it again as .xlsx."

_ROW_END = re.compile(rb"</(?:\w+:)?row\s*>")
_VALUE = re.compile(rb"[^>]</(?:\w+:)?[vt]>")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^<>]*)?(?<!/)>")
_FILLED_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d+["'][^<>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{1,12})""")
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>(?:[^<]*</f>)?)?<v>([^<]+)</v>')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^<>]* t="str")[^<>]*><f[^<>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_TEXT_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")
_SHARED_TEXT = re.compile(rb"""t\s*=\s*["']s["'][^<>]*>\s*<[^<>]*>\s*(\d{1,9})""")
_HUGE_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?0*[1-9]\d{7}|<!DOCTYPE""")


@dataclass
class _Survey:
    """What one pass over a part has found."""

    height: int = 0
    width: int = 0
    errors: list[tuple[int, int, str]] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)


def read_workbook(data: bytes, limits: Limits) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_directory(archive, limits)
            parts = _sheet_parts(archive, limits)
            surveys = _survey_all(archive, set(parts.values()), limits)
        return _load(data, {name: surveys[part] for name, part in parts.items()}, limits)
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise Refusal(DAMAGED) from error


def _check_directory(archive: zipfile.ZipFile, limits: Limits) -> None:
    entries = archive.infolist()
    names = {entry.filename.lower() for entry in entries}
    if "xl/workbook.xml" not in names:
        if "xl/workbook.bin" in names or "content.xml" in names:
            raise Refusal("This is an .xlsb or OpenDocument file. Save it as .xlsx or .csv.")
        raise Refusal("This is an archive or another kind of document, not an .xlsx workbook.")
    if len(entries) > MOST_PARTS or sum(entry.file_size for entry in entries) > limits.unpacked_bytes:
        raise limits.too_large_unpacked()
    if len(names) < len(entries) or any(entry.compress_type not in (0, 8) for entry in entries):
        raise Refusal(DAMAGED)


def _sheet_parts(archive: zipfile.ZipFile, limits: Limits) -> dict[str, str]:
    """Each sheet's name, and the name in lower case of the part that holds it."""
    entries = {entry.filename.lower(): entry for entry in archive.infolist()}

    def parsed(name: str) -> ElementTree.Element:
        if entries[name].file_size > 20 * MB:
            raise Refusal(DAMAGED)
        return ElementTree.fromstring(b"".join(_chunks(archive, entries[name])))

    targets = {link.get("Id"): link.get("Target", "") for link in parsed("xl/_rels/workbook.xml.rels")}
    parts = {}
    for sheet in parsed("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        target = targets.get(next(value for key, value in sheet.items() if key.endswith("}id")), "")
        part = posixpath.normpath(target if target.startswith("xl/") else posixpath.join("xl", target))
        if (part := part.lstrip("/").lower()) in entries:
            parts[sheet.get("name", "")] = part
    if len(parts) > limits.sheets:
        raise Refusal(f"The workbook has more than the limit of {limits.sheets} sheets.")
    if len(set(parts.values())) < len(parts):
        raise Refusal(DAMAGED)
    return parts


def _chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """A part, cut between rows. It may not unpack to more than the directory says."""
    unbounded = copy.copy(entry)
    unbounded.file_size += 2 * MB
    size, rest = 0, b""
    with archive.open(unbounded) as part:
        while chunk := part.read(MB):
            size += len(chunk)
            chunk = rest + chunk
            if size > entry.file_size or _HUGE_COUNT.search(chunk, 0, 4096):
                raise zlib.error("The part is not what it declares.")
            cut = chunk.rfind(b"row>") + 4
            cut = cut if cut > 3 else len(chunk)
            rest = chunk[cut:]
            yield chunk[:cut]
    yield rest


def _survey_all(archive: zipfile.ZipFile, sheet_parts: set[str], limits: Limits) -> dict[str, _Survey]:
    sheets = [entry for entry in archive.infolist() if entry.filename.lower() in sheet_parts]
    for entry in sheets:  # The cheapest check goes first, so that a refusal is quick.
        _check_rows(archive, entry, limits)
    surveys = {entry.filename.lower(): _survey(archive, entry, limits) for entry in sheets}
    cells = sum(survey.height * survey.width for survey in surveys.values())
    if cells > limits.cells:
        raise limits.too_many_cells()
    for entry in archive.infolist():
        if entry.filename.lower().endswith(("sharedstrings.xml", "styles.xml", ".rels")):
            content = b"".join(_chunks(archive, entry))
            if entry.filename.lower().endswith("sharedstrings.xml"):
                _check_repeated_text(archive, sheets, content, cells, limits)
    return surveys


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
    for chunk in (chunk for entry in sheets for chunk in _chunks(archive, entry)):
        size += sum(lengths[index] for index in map(int, _SHARED_TEXT.findall(chunk)) if index < len(lengths))
        if size > limits.unpacked_bytes:
            raise limits.too_large_unpacked()


def _check_rows(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, limits: Limits) -> None:
    if entry.file_size < 20 * limits.rows:
        return
    filled = 0
    for chunk in _chunks(archive, entry):
        filled += sum(1 for row in chunk.split(b"row>") if _VALUE.search(row))
        if filled > limits.rows + ROWS_ABOVE_TABLE:
            raise limits.too_many_rows()


def _survey(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, limits: Limits) -> _Survey:
    survey = _Survey()
    rows = 0
    for chunk in _chunks(archive, entry):
        letters = _FILLED_COLUMN.findall(chunk)
        width = max((column_of(letter[:5].decode()) + 1 for letter in set(letters)), default=0)
        rows += len(_ROW_END.findall(chunk))
        if chunk.count(b"</c>") + chunk.count(b":c>") > len(letters):  # Cells may leave their position unsaid.
            width += max(
                len(_FILLED_CELL.findall(row)) + row.count(b"/>") for row in _ROW_END.split(chunk)[:-1] or [chunk]
            )
        if width:
            end = max(chunk.rfind(b"</c>"), chunk.rfind(b":c>"))
            survey.height = max(survey.height, *map(int, set(_ROW_NUMBER.findall(chunk, 0, end)) or [rows]))
            survey.width = max(survey.width, width)
        if survey.width > limits.columns:
            raise limits.too_many_columns()
        if survey.height * survey.width > limits.cells:
            raise limits.too_many_cells()
        if b't="e"' in chunk:
            found = _ERROR.findall(chunk)
            survey.errors += [(int(row) - 1, column_of(column.decode()), text.decode()) for column, row, text in found]
        if b"<f" in chunk:
            found = _UNCALCULATED.findall(chunk)
            survey.uncalculated += [(int(row) - 1, column_of(column.decode())) for column, row in found]
    return survey


def _load(data: bytes, surveys: dict[str, _Survey], limits: Limits) -> list[Sheet]:
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or about.name not in surveys:
                continue
            source, survey = book.get_sheet_by_name(about.name), surveys[about.name]
            rows = source.to_python(skip_empty_area=False)
            for row, column, text in survey.errors:
                rows[row][column] = text
            merges = [(*first, *last) for first, last in source.merged_cell_ranges or []]
            if sum(max(min(bottom, len(rows)) - top, 0) for top, _, bottom, _ in merges) > len(rows) * limits.columns:
                raise Refusal(DAMAGED)  # They overlap.
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(Sheet(about.name, rows, merges, survey.uncalculated, hidden))
    if not sheets:
        raise Refusal("The workbook has no worksheet.")
    return sheets
