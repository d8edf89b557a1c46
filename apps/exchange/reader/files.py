"""Tells files apart by what they hold, whatever their names say."""

from collections.abc import Callable

from .cells import Cell, Sheet
from .delimited import read_delimited
from .findings import Findings, Limits, Refusal
from .workbook import read_workbook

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
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return read_workbook(data, limits)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise Refusal("The workbook is encrypted. Save a copy without its password.")
        raise Refusal("This is an Office 97–2003 file, such as .xls. Save it as .xlsx or .csv.")
    for start, what in _OTHER_FILES:
        if data.startswith(start):
            raise Refusal(f"This is {what}, not an .xlsx workbook or a .csv file.")
    return [read_delimited(data, limits, findings, score)]
