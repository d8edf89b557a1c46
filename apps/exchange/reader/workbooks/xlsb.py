"""Surveys an .xlsb workbook, whose parts are runs of records: a type, a length and the contents."""

import struct
import zipfile
from collections.abc import Iterable, Iterator

from ..findings import MB, Limits, Refusal
from .archive import chunks, entry_named, sheet_entries, small_part
from .survey import DAMAGED, ERROR_CODES, Survey, count_cells, percent_styles

_ROW, _ERROR, _SHARED_TEXT, _TEXT_FORMULA, _NUMBER_FORMULA, _ERROR_FORMULA = 0, 3, 7, 8, 9, 11
_NO_RESULT = {_TEXT_FORMULA: bytes(4), _NUMBER_FORMULA: bytes(8)}  # The empty text, and zero.
_FILLED_CELLS = range(2, 12)
_TEXT, _FORMAT, _STYLE, _SHEET, _CALCULATION, _MERGE, _CELL_STYLES = 19, 44, 47, 156, 157, 176, 617
_LONGEST_RECORD = 8 * MB
_INTEGER, _TWO_INTEGERS = struct.Struct("<I").unpack_from, struct.Struct("<II").unpack_from


def survey(archive: zipfile.ZipFile, limits: Limits) -> dict[str, Survey]:
    links, calculated = {}, False
    for kind, record in _records([small_part(archive, "xl/workbook.bin")]):
        if kind == _SHEET:
            link, end = _text(record, 8)
            links[_text(record, end)[0]] = link
        elif kind == _CALCULATION:
            calculated = not record[24] & 1  # The flag that asks for a full calculation on loading.
    sheets = sheet_entries(archive, "xl/_rels/workbook.bin.rels", links, limits)
    styles, lengths = _percent_styles(archive), _text_lengths(archive, limits)
    surveys, unpacked = {}, 0
    for name, entry in sheets.items():
        surveys[name], size = _survey(_records(chunks(archive, entry)), limits, styles, lengths, calculated)
        count_cells(surveys.values(), limits)
        if (unpacked := unpacked + size) > limits.unpacked_bytes:
            raise limits.too_large_unpacked()
    return surveys


def _survey(
    records: Iterable[tuple[int, bytes]], limits: Limits, styles: dict[int, float], lengths: list[int], calculated: bool
) -> tuple[Survey, int]:
    """With the size of the shared texts, each counted once for every cell that shows it."""
    survey = Survey()
    row, last_filled, filled_rows, size = 0, -1, 0, 0
    for kind, record in records:
        if kind == _ROW:
            [row] = _INTEGER(record)
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            survey.merges.append((top, left, bottom, right))
        elif kind in _FILLED_CELLS:
            column, style = _TWO_INTEGERS(record)
            if row != last_filled or column >= survey.width:
                filled_rows, last_filled = filled_rows + (row != last_filled), row
                survey.height, survey.width = max(survey.height, row + 1), max(survey.width, column + 1)
                survey.check(limits, filled_rows)
            if factor := styles.get(style & 0xFFFFFF):
                survey.percents.append((row, column, factor))
            if kind == _SHARED_TEXT:
                size += lengths[_INTEGER(record, 8)[0]]
            elif kind in (_ERROR, _ERROR_FORMULA):
                survey.errors.append((row, column, ERROR_CODES.get(record[8], "#N/A")))
            elif not calculated and kind in _NO_RESULT and record.startswith(_NO_RESULT[kind], 8):
                survey.uncalculated.append((row, column))
    return survey, size


def _percent_styles(archive: zipfile.ZipFile) -> dict[int, float]:
    styles: list[int] = []
    formats = {}
    for kind, record in _records([small_part(archive, "xl/styles.bin")]):
        if kind == _FORMAT:
            formats[int.from_bytes(record[:2], "little")] = _text(record, 2)[0]
        elif kind == _CELL_STYLES:
            styles.clear()  # Those so far were the named styles, which no cell refers to.
        elif kind == _STYLE:
            styles.append(int.from_bytes(record[2:4], "little"))
    return percent_styles(styles, formats)


def _text_lengths(archive: zipfile.ZipFile, limits: Limits) -> list[int]:
    entry = entry_named(archive, "xl/sharedstrings.bin")
    lengths = []
    for kind, record in _records(chunks(archive, entry) if entry else ()):
        if kind == _TEXT:
            lengths.append(len(record) // 2)
            if len(lengths) > limits.cells:
                raise limits.too_many_cells()
    return lengths


def _text(record: bytes, start: int) -> tuple[str, int]:
    """A counted UTF-16 text, and where it ends. The highest count stands for no text."""
    [length] = _INTEGER(record, start)
    end = start + 4 + (0 if length == 0xFFFFFFFF else 2 * length)
    return record[start + 4 : end].decode("utf-16-le"), end


def _records(pieces: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    data = b""
    for piece in pieces:
        data, start = data + piece, 0
        while True:
            try:
                kind, at = _small_number(data, start)
                length, at = _small_number(data, at)
            except IndexError:
                break
            if length > _LONGEST_RECORD:
                raise Refusal(DAMAGED)
            if at + length > len(data):
                break
            start = at + length
            yield kind, data[at:start]
        data = data[start:]
    if data:
        raise Refusal(DAMAGED)


def _small_number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first, with the eighth set while more follow."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            return number, at
    raise Refusal(DAMAGED)
