"""Several sheets with one layout, such as a sheet for each node, read as one."""

from collections.abc import Sequence
from dataclasses import replace

from .cells import Section, Sheet
from .findings import Problem
from .header import Header, titles_above

ALL_SHEETS = "*"


def same_layout(one: Header, other: Header) -> bool:
    def names(header: Header) -> dict[int, str]:
        # A number is told from its text by their values, which a sheet may lack.
        numbers = {heading.index for heading in header.headings if heading.numbers}
        named = (heading for heading in header.headings if heading.text and not heading.numbers)
        return {each.index - (each.index - 1 in numbers): each.text.casefold() for each in named}

    return names(one) == names(other)


def join_sheets(sheets: Sequence[tuple[Sheet, Header]]) -> tuple[Sheet, Header]:
    """One under the other, with the first one's header."""
    joined = Sheet(ALL_SHEETS, [])
    for sheet, header in sheets:
        start = len(joined.rows)
        skipped = header.last + 1 if start else 0
        joined.sections.append(
            Section(start, sheet.name, titles_above(sheet, header), range(header.first, header.last + 1))
        )
        joined.rows += [[] for _ in range(skipped)] + sheet.rows[skipped:]
        joined.uncalculated += [(start + row, column) for row, column in sheet.uncalculated]
        joined.merges += [
            (start + top, left, start + min(bottom, len(sheet.rows) - 1), right)
            for top, left, bottom, right in sheet.merges
            if skipped <= top < len(sheet.rows)
        ]
    widest = max((header.headings for _, header in sheets), key=len)
    first = sheets[0][1]
    below = joined.rows[first.last + 1 :]
    headings = [replace(heading, rows=below) for heading in first.headings + widest[len(first.headings) :]]
    return joined, replace(first, headings=headings)


def on_its_own_sheet(problem: Problem, joined: Sheet) -> Problem:
    if not problem.row or not (section := joined.section_of(problem.row)):
        return problem
    return replace(problem, row=problem.row - section.start, message=f"Sheet “{section.name}”: {problem.message}")
