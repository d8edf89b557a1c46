"""Finds a sheet's header below its titles, however many rows it takes."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from .cells import Sheet, is_blank, text_of
from .columns import Guesser, Heading, squash
from .delimited import ROWS_ABOVE_TABLE
from .units import is_unit

_SUBHEADINGS = frozenset(
    ["description", "text", "name", "no", "#", "ref", "type", "tag", "pfd", "value", "s", "l", "c", "f", "r", "rr"]
)
_NO_UNIT = frozenset(["-", "–", "—", "unit", "units", "text", "date", "time", "n/a"])
# 1.2, R7, N-1 and HAZ-012 are numbers. PSV-101 and V-101 are tags, which belong to the text.
_NUMBERING = re.compile(
    r"(?:(?:[ACNRS]|rec|act|action|ai|sg|no|node|ha?z|hazop|pha|lopa|ipl|ie|sc|#)[-. ]{0,2}){0,2}"
    r"\(?(?:\d{1,4}(?:[.,/-]\d{1,4})*[a-z]?[.)]?|[a-z][.)])",
    re.IGNORECASE,
)
_DATE_PATTERN = re.compile(r"[dmyhs]{1,4}([-/.: ][dmyhs]{1,4})+", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    first: int
    last: int
    """The header's first and last row, counted from 0."""
    main: int
    """The row among them that names most columns."""
    headings: list[Heading]


def find_header(sheet: Sheet, guesser: Guesser, row: int | None = None) -> Header | None:
    """`row` is the user's choice, counted from 0. An empty sheet has no header."""
    filled = []
    for index, cells in enumerate(sheet.rows):
        if not is_blank(cells):
            filled.append(index)
            if len(filled) == ROWS_ABOVE_TABLE:
                break
    if not filled:
        return None
    if row is None or not 0 <= row < len(sheet.rows):
        scores = {index: guesser.score(sheet.rows[index]) for index in filled}
        best = max(scores.values())
        row = max((index for index in filled if scores[index] == best), key=lambda index: _rank(sheet, index, best))
    width = max(map(len, sheet.rows))

    def texts(index: int) -> list[str]:
        cells = sheet.rows[index] if 0 <= index < len(sheet.rows) else []
        return [" ".join(text_of(cell).split()) for cell in cells] + [""] * (width - len(cells))

    first = last = row
    while last - row < 2 and _is_subheader(sheet, last, texts(last), texts(last + 1), guesser):
        last += 1
    while row - first < 2 and _is_group_row(sheet, first - 1, texts(first - 1), texts(first)):
        first -= 1
    levels = [texts(index) for index in range(first, last + 1)]
    units = [""] * width
    if _is_unit_row(texts(last + 1)):
        last += 1
        units = [text.strip("()[] ") if is_unit(text) or text[:1] in ("(", "[") else "" for text in texts(last)]
        units = ["" if unit.lower() in _NO_UNIT else unit for unit in units]
    below = sheet.rows[last + 1 :]
    headings = [replace(heading, rows=below) for heading in _headings(sheet, first, levels, units)]
    return Header(first, last, row, _with_numbers_apart(headings, guesser))


def titles_above(sheet: Sheet, header: Header) -> list[list[str]]:
    """The filled cells of each row above the column names."""
    rows = ([text for text in map(text_of, row) if text] for row in sheet.rows[: header.main])
    return [row for row in rows if row]


def _rank(sheet: Sheet, index: int, score: int) -> tuple[int, int]:
    """Of rows that score alike, the first; when the score says little ("Date: 1 May"), the first of the widest."""
    words = sum(1 for cell in sheet.rows[index] if isinstance(cell, str) and re.search(r"[^\W\d_]", cell))
    return (words if score <= 3 else 0), -index


def _is_subheader(sheet: Sheet, row: int, upper: list[str], lower: list[str], guesser: Guesser) -> bool:
    filled = [(above, text) for above, text in zip(upper, lower, strict=True) if text]
    if not filled or _is_unit_row(lower):
        return False
    if any(top <= row < bottom for top, _, bottom, _ in sheet.merges):
        return True
    known = sum(1 for _, text in filled if squash(text) in _SUBHEADINGS or guesser.knows(text))
    splits_a_heading = any(not above for above, _ in filled) or any(
        left and left == right for left, right in pairwise(upper)
    )
    if not splits_a_heading or any(len(text) > 60 for _, text in filled):
        return False
    # A first row of data would have something under the first heading, or under a required one.
    named = guesser.guess([Heading.of(index, text) for index, text in enumerate(upper) if text])
    required = [index for index, key in named.items() if guesser.columns[key].required]
    no_data = required and not any(lower[index] for index in [*required, min(named)])
    return known * 2 > len(filled) or bool(no_data)


def _is_group_row(sheet: Sheet, row: int, upper: list[str], lower: list[str]) -> bool:
    filled = [index for index, text in enumerate(upper) if text]
    if not filled or any(upper[index].endswith(":") or ": " in upper[index] for index in filled):
        return False
    if any(top <= row < bottom for top, _, bottom, _ in sheet.merges):
        return True
    start = next((index for index, text in enumerate(lower) if text), 0)
    return filled[-1] > start + 1 or (filled[0] != start and len(filled) == 1)


def _is_unit_row(texts: list[str]) -> bool:
    filled = [text for text in texts if text]
    marked = [text for text in filled if re.fullmatch(r"\([^()]*\)|\[[^\[\]]*\]", text) or is_unit(text)]
    others = [text for text in filled if text not in marked]
    if not filled or not all(text.lower() in _NO_UNIT or _DATE_PATTERN.fullmatch(text) for text in others):
        return False
    return not all(len(text) == 1 and text.isupper() for text in filled)  # S, L and A are subheadings.


def _headings(sheet: Sheet, first: int, levels: list[list[str]], units: list[str]) -> list[Heading]:
    for depth, level in enumerate(levels[:-1]):
        _spread_groups(sheet, first + depth, level, levels[depth + 1 :])
    headings = []
    for index, unit in enumerate(units):
        *groups, text = list(dict.fromkeys(level[index] for level in levels if level[index])) or [""]
        if groups and text[0] in "([" and text[-1] in ")]":
            text, unit = groups.pop(), text[1:-1]
        headings.append(Heading.of(index, text, " ".join(groups), unit))
    counts = Counter(heading.text.casefold() for heading in headings)
    return [replace(heading, repeated=counts[heading.text.casefold()] > 1) for heading in headings]


def _with_numbers_apart(headings: list[Heading], guesser: Guesser) -> list[Heading]:
    """A heading that is merged over a number and its text names the text."""
    if not any(column.numbered for column in guesser.columns.values()):
        return headings
    for left, right in pairwise(list(headings)):
        key = guesser.key_of(left)
        if not key or not guesser.columns[key].numbered or (right.text and guesser.key_of(right) != key):
            continue
        if left.share(is_numbering) > 0.5 and right.share(is_prose) > 0.5:
            named = right if right.text and not right.repeated else replace(left, index=right.index, repeated=False)
            number = replace(left, text=f"{left.name} no.", name=f"{left.name} no.", repeated=False, numbers=True)
            headings[left.index : right.index + 1] = number, named
    return headings


def is_numbering(text: str) -> bool:
    return all(_NUMBERING.fullmatch(each.strip()) for each in text.split("\n"))


def is_prose(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]{3}", text))


def _spread_groups(sheet: Sheet, row: int, level: list[str], below: list[list[str]]) -> None:
    """A group's name covers its merged cells or, in a row with none, the subheadings up to the next name."""
    merges = [(left, right) for top, left, _, right in sheet.merges if top == row and left < min(right, len(level))]
    for left, right in merges:
        for index in range(left + 1, min(right + 1, len(level))):
            if any(lower[index] for lower in below):
                level[index] = level[left]
    if not merges:
        for index in range(1, len(level)):
            if not level[index] and any(lower[index] and lower[index - 1] for lower in below):
                level[index] = level[index - 1]
