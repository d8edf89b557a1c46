"""Facts that a sheet gives once, above its table: "Equipment: V-101", "Surveyed on 20 May 2025"."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

DATE = re.compile(
    r"(?<![\w./-])(?:\d{1,4}(?P<mark>[-/.])\d{1,2}(?P=mark)\d{1,4}"
    r"|\d{1,2}(?:st|nd|rd|th)?[-/. ]+(?:of )?[^\W\d_]{3,9}[-/., ]+\d{2,4}"
    r"|[^\W\d_]{3,9}\.? \d{1,2}(?:st|nd|rd|th)?,? \d{4})(?![\w/-])"
)
_GOES_ON = ("", "and", "&", "to", "until")


def value_after(label: str, titles: Sequence[Sequence[str]]) -> str | None:
    """What follows a label, which is a pattern, in its cell or in the next. None unless there is exactly one value."""
    pattern = re.compile(rf"(?:{label})(?:\s*[:=]\s*(.*))?", re.IGNORECASE)
    values = {
        match[1] or following
        for row in titles
        for cell, following in pairwise([*row, ""])
        if (match := pattern.fullmatch(cell))
    } - {""}
    return values.pop() if len(values) == 1 else None


def dates_in(titles: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Each text that looks like a date, after the words that lead up to it."""
    for row in titles:
        words = ""
        for cell in row:
            start = 0
            for found in DATE.finditer(cell[:500]):
                own = re.split(r"[,;|]| [-–] (?=\w)", cell[start : found.start()].strip(" ,:(-–"))[-1]
                words, start = words if own.lower() in _GOES_ON else own, found.end()
                yield words, found[0]
            words = words if start else cell
