"""Tells files apart by what they hold, whatever their names say."""

from collections.abc import Callable

from .cells import Cell, Sheet
from .delimited import read_delimited
from .findings import Findings, Limits, Refusal
from .workbooks import read_workbook

_OTHER_FILES = (
    (b"%PDF", "a PDF"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"GIF8", "a picture"),
    (b"\x1f\x8b", "an archive"),
    (b"7z\xbc\xaf", "an archive"),
    (b"Rar!", "an archive"),
    (b"SQLite format", "a database"),
)


def read_sheets(data: bytes, limits: Limits, findings: Findings, score: Callable[[list[Cell]], int]) -> list[Sheet]:
    limits.check_size(len(data))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
        return read_workbook(data, limits)
    for start, what in _OTHER_FILES:
        if data.startswith(start):
            raise Refusal(f"This is {what}, not a workbook or a .csv file.")
    return [read_delimited(data, limits, findings, score)]
