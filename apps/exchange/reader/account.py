"""What became of every row of a sheet."""

from collections import defaultdict
from dataclasses import dataclass

from apps.core.wording import first_few

from .cells import Section, Sheet, is_blank
from .table import Table

_SPANS_NAMED = 30


@dataclass(frozen=True)
class Entry:
    sheet: str
    fate: str
    """`read`, `joined`, `header`, `empty` or `left-out`."""
    why: str
    """A sentence that is true of each row, where the fate needs one."""
    count: int
    rows: str
    """As the spreadsheet numbers them, such as "2–40, 43"."""

    @property
    def outcome(self) -> str:
        return self.fate.replace("-", " ").capitalize()


def account_of(table: Table) -> list[Entry]:
    """The counts add up to each sheet's rows, down to its last filled one."""
    sheet, read = table.sheet, set(table.row_numbers)
    sections = sheet.sections or [Section(0, sheet.name, [], range(table.header.first, table.header.last + 1))]
    entries = []
    for section, end in zip(sections, [*(each.start for each in sections[1:]), len(sheet.rows)], strict=True):
        while end > section.start + section.header.stop and is_blank(sheet.rows[end - 1]):
            end -= 1
        spans: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
        for number in range(1, end - section.start + 1):
            row = section.start + number
            if number <= section.header.stop:
                fate = "header", "" if number - 1 in section.header else "It lies above the header."
            elif row in table.joined:
                fate = "joined", table.joined[row]
            elif row in table.left_out:
                fate = "left-out", table.left_out[row]
            else:
                fate = ("read" if row in read else "empty"), ""
            if spans[fate] and spans[fate][-1][1] == number - 1:
                spans[fate][-1][1] = number
            else:
                spans[fate].append([number, number])
        entries += [Entry(section.name, *fate, *_counted(found)) for fate, found in spans.items()]
    return entries


def unread(sheet: Sheet) -> Entry:
    last = max((number for number, row in enumerate(sheet.rows, 1) if not is_blank(row)), default=1)
    return Entry(sheet.name, "left-out", "Its sheet is not read.", *_counted([[1, last]]))


def _counted(spans: list[list[int]]) -> tuple[int, str]:
    names = [str(first) if first == last else f"{first}–{last}" for first, last in spans]
    return sum(last - first + 1 for first, last in spans), first_few(names, _SPANS_NAMED)
