"""A sheet as a grid of cells, and a cell as text."""

import re
import unicodedata
from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta


class Percent(float):
    """A number that its cell shows with a percent sign. It holds the share: 0.5 for 50 %."""


Cell = str | float | int | bool | date | datetime | time | timedelta
"""An empty cell is the empty string."""

Merge = tuple[int, int, int, int]
"""First row, first column, last row and last column, counted from 0."""

SPREADSHEET_ERRORS = frozenset(
    ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"]
)
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]")
_LINE_END = re.compile(r"\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_SPACE = re.compile("[\xa0\u202f\u2007]")


@dataclass(frozen=True)
class Section:
    """The part of a joined sheet that was one sheet. `start` counts the rows above it."""

    start: int
    name: str
    titles: list[list[str]]
    header: range = range(0)
    """Its own header's rows, counted from 0."""


@dataclass
class Sheet:
    name: str
    rows: list[list[Cell]]
    merges: list[Merge] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    """Row and column of each formula that was saved without its result. Its cell is empty."""
    hidden: bool = False
    separator: str = ""
    """What separates the cells, in a text file."""
    sections: list[Section] = field(default_factory=list)

    def section_of(self, row_number: int) -> Section | None:
        before = bisect_left(self.sections, row_number, key=lambda section: section.start)
        return self.sections[before - 1] if before else None


def text_of(cell: Cell) -> str:
    """The cell as its author saw it, without characters that cannot be seen.

    >>> [text_of(cell) for cell in (4.0, 0.1 + 0.2, " a\\xa0b\\x00 ", date(2024, 1, 31))]
    ['4', '0.3', 'a b', '2024-01-31']
    """
    if isinstance(cell, str):
        if not cell.isprintable():
            cell = _SPACE.sub(" ", _LINE_END.sub("\n", _UNSEEN.sub("", cell)))
        return (cell if cell.isascii() else unicodedata.normalize("NFC", cell)).strip()
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, Percent):
        return f"{cell * 100:.14g}%"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)


def is_blank(row: list[Cell]) -> bool:
    return all(isinstance(cell, str) and (not cell or cell.isspace()) for cell in row)


def letter_of(column: int) -> str:
    """
    >>> [letter_of(column) for column in (0, 25, 26)]
    ['A', 'Z', 'AA']
    """
    higher, last = divmod(column, 26)
    return (letter_of(higher - 1) if higher else "") + chr(65 + last)


def column_of(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - 64
    return number - 1


def quoted(text: str) -> str:
    """A value as a message shows it."""
    text = " ".join(text[:200].split())
    return f"“{text[:57]}…”" if len(text) > 60 else f"“{text}”"
