"""The rows under a header, read a column at a time."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import cached_property
from itertools import islice

from apps.core.spreadsheets import LONGEST_CELL

from . import dates, numbers
from .cells import SPREADSHEET_ERRORS, Cell, Sheet, is_blank, quoted, text_of
from .columns import Column, Heading, Mapping
from .findings import Choice, Findings
from .header import Header, titles_above
from .units import is_unit, unit_key

Ref = str | Heading
"""A column's key, or one of the headings of a column that has many."""

DITTO = frozenset(['"', "''", "〃", "”", "ditto", "as above", "same as above", "idem"])
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|average|mean)\s*:?", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"-?(?:\d{1,15}|\d{1,15}[.,](?:\d{1,2}|\d{4,20})|0[.,]\d{3})")


class Table:
    """Each method returns one value for each row, in the same order, and reports the cells that it cannot read.

    A column that the sheet lacks reads as blanks. Empty rows, repeats of the header and a closing total are left out.
    """

    def __init__(
        self, sheet: Sheet, header: Header, columns: Sequence[Column], mapping: Mapping, findings: Findings
    ) -> None:
        self.sheet, self.header, self.mapping, self.findings = sheet, header, mapping, findings
        self.columns = {column.key: column for column in columns}
        self.row_numbers = self._data_rows()
        self._rows = [sheet.rows[number - 1] for number in self.row_numbers]
        self.keeps_notes = False
        # In our own exports, "#N/A" is what someone typed.
        self.is_verbatim = False
        self._check_shape()

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, key: str) -> bool:
        return key in self.mapping.values()

    def headings(self, key: str) -> list[Heading]:
        return [heading for heading in self.header.headings if self.mapping.get(heading.index) == key]

    def heading(self, ref: Ref) -> Heading | None:
        return ref if isinstance(ref, Heading) else next(iter(self.headings(ref)), None)

    @cached_property
    def unmapped(self) -> list[Heading]:
        """The columns that hold something and are not mapped."""
        free = (heading for heading in self.header.headings if heading.index not in self.mapping)
        return [heading for heading in free if not is_blank(self.cells(heading, merged=False))]

    @cached_property
    def titles(self) -> list[list[str]]:
        return titles_above(self.sheet, self.header)

    def error(self, index: int | None, ref: Ref | None, message: str) -> None:
        """Stops the import. `index` counts the table's rows from 0."""
        self.findings.error(message, *self._place(index, ref))

    def warn(self, index: int | None, ref: Ref | None, message: str) -> None:
        self.findings.warn(message, *self._place(index, ref))

    def ask(
        self,
        key: str,
        text: str,
        choices: Iterable[Choice] = (),
        default: str | None = None,
        index: int | None = None,
        ref: Ref | None = None,
    ) -> str | None:
        return self.findings.ask(key, text, choices, default, *self._place(index, ref))

    def cells(self, ref: Ref, merged: bool = True) -> list[Cell]:
        """With `merged`, a cell that is merged over several rows counts in each of them."""
        heading = self.heading(ref)
        if heading is None:
            return [""] * len(self)
        column = heading.index
        cells = [row[column] if column < len(row) else "" for row in self._rows]
        for top, left, bottom, _ in self.sheet.merges if merged else ():
            if left == column and self.header.last < top < min(bottom, len(self.sheet.rows)):
                start, stop = bisect_left(self.row_numbers, top + 1), bisect_right(self.row_numbers, bottom + 1)
                cells[start:stop] = [self._cell(top, column)] * (stop - start)
        return cells

    def texts(self, ref: Ref, required: bool = False, fill_down: bool = False, merged: bool = True) -> list[str]:
        """With `fill_down`, a blank or a ditto mark means "as above"."""
        texts = [text_of(cell) if cell != "" else "" for cell in self.cells(ref, merged)]
        for index, text in enumerate(texts):
            if fill_down and index and (not text or text.lower() in DITTO):
                texts[index] = texts[index - 1]
            elif text in SPREADSHEET_ERRORS and not self.is_verbatim:
                self.error(index, ref, f"The cell holds the spreadsheet error {text}.")
            elif len(text) > LONGEST_CELL:
                self.error(index, ref, f"The cell is longer than the limit of {LONGEST_CELL:,} characters.")
            elif required and not text:
                self._missing(index, ref)
        return texts

    def numbers(self, ref: Ref, required: bool = False, gaps: bool = False) -> list[float | None]:
        """None for a blank. With `gaps`, text that is no number is None too, and is no problem."""
        heading, cells = self.heading(ref), self.cells(ref)
        if heading is None:
            return [None] * len(self)
        column = self.columns.get(self.mapping.get(heading.index, ""))
        factors = {unit_key(unit): factor for unit, factor in column.units.items()} if column else {}
        own_unit = unit_key(heading.unit)
        if factors and own_unit not in factors and (is_unit(own_unit) or "/" in own_unit):
            self.error(None, ref, f"The unit {quoted(heading.unit)} is not one of: {', '.join(factors)}.")
        scale = factors.get(own_unit, 1)
        if own_unit == "%" and scale != 1 and not self._is_in_percent(heading, cells):
            scale = 1
        marks: list[str | None] = []  # Worked out when the first cell needs it.

        def read(index: int, cell: Cell) -> float | None:
            if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
                return float(cell) * scale
            if isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell):
                return float(cell.replace(",", ".")) * scale
            text = text_of(cell)
            if text.lower() in numbers.BLANKS:
                if required:
                    self._missing(index, ref)
                return None
            try:
                value, unit = numbers.parse_number(text, marks[0] if marks else None)
            except numbers.EitherMark:
                if not marks:
                    marks.append(self._decimal_mark(heading, cells, index))
                return read(index, cell) if marks[0] else None
            if not unit or unit_key(unit) == own_unit:
                return value * (factors.get(own_unit, 1) if unit else scale)
            if unit_key(unit) not in factors:
                raise ValueError("is not a number in this column's unit" if is_unit(unit) else "is not a number")
            return value * factors[unit_key(unit)]

        values: list[float | None] = []
        for index, cell in enumerate(cells):
            try:
                values.append(read(index, cell))
            except ValueError as why:
                values.append(None)
                if not gaps:
                    self.error(index, ref, f"{quoted(text_of(cell))} {why}.")
        return values

    def dates(
        self,
        ref: Ref,
        required: bool = False,
        time: Ref | None = None,
        fill_down: bool = False,
        order_from: Sequence[Ref] = (),
        lenient: bool = False,
    ) -> list[date | datetime | None]:
        """A date, or a date-time where the cell or the `time` column gives a time of day.

        Whether the day or the month comes first is worked out from this column and those of `order_from`.
        With `lenient`, text that is no date is None, and is no problem.
        """
        cells, times = self.cells(ref), self.cells(time or "")
        order, example = self._date_order([ref, *order_from])
        values: list[date | datetime | None] = []
        day: date | None = None
        for index, (cell, clock) in enumerate(zip(cells, times, strict=True)):
            shown, value = ref, None
            try:
                if not isinstance(cell, str) or cell.strip().lower() not in numbers.BLANKS:
                    if example and isinstance(cell, str) and dates.order_shown(cell.strip()) not in (None, order):
                        raise ValueError(f"has its day and month in another order than {quoted(example)}")
                    try:
                        day = dates.parse_moment(cell, order)
                    except dates.EitherOrder:
                        order = self._ask_date_order(index, ref, text_of(cell))
                        day = dates.parse_moment(cell, order)
                elif not fill_down or day is None:
                    day = None
                    if required:
                        self._missing(index, ref)
                shown, cell = time or ref, clock
                value = dates.at_time(day, clock) if day and clock != "" and text_of(clock) else day
            except dates.EitherOrder:
                pass  # The unanswered question stops the import.
            except ValueError as why:
                if not lenient:
                    self.error(index, shown, f"{quoted(text_of(cell))} {why}.")
            values.append(value)
        return values

    def notes(self) -> list[str]:
        """The cells of the columns that are not mapped, as lines of "Heading: value"."""
        notes = [""] * len(self)
        self.keeps_notes = True
        for heading in self.unmapped:
            label = heading.label
            for index, cell in enumerate(self.cells(heading)):
                if cell != "" and (text := text_of(cell)):
                    notes[index] += f"\n{label}: {text}"
        return [note[1:] for note in notes]

    def _cell(self, row: int, column: int) -> Cell:
        return self.sheet.rows[row][column] if column < len(self.sheet.rows[row]) else ""

    def _place(self, index: int | None, ref: Ref | None) -> tuple[int | None, str | None]:
        heading = self.heading(ref) if ref else None
        column = self.columns.get(ref) if isinstance(ref, str) else None
        label = heading.label if heading else column.label if column else None
        return (None if index is None else self.row_numbers[index]), label

    def _missing(self, index: int, ref: Ref) -> None:
        if self.heading(ref):
            self.error(index, ref, "A value is needed here.")

    def _data_rows(self) -> list[int]:
        rows, header = self.sheet.rows, self.header
        repeats = [rows[index] for index in range(header.first, header.last + 1)]
        found = [
            number
            for number, row in enumerate(islice(rows, header.last + 1, None), header.last + 2)
            if row and ((row[0] != "" and str(row[0]).strip()) or not is_blank(row)) and row not in repeats
        ]
        while len(found) > 1:
            words = [text for text in map(text_of, rows[found[-1] - 1]) if re.search(r"[^\W\d_]{2}", text)]
            if len(words) != 1 or not _TOTAL.fullmatch(words[0]):
                break
            self.findings.warn(f"The row {quoted(words[0])} sums up the others, and is left out.", found.pop())
        return found

    def _check_shape(self) -> None:
        rows = set(self.row_numbers) if self.sheet.uncalculated else ()
        for row, column in self.sheet.uncalculated:
            if row + 1 in rows and column in self.mapping:
                message = "The formula has no saved result. Open the workbook in a spreadsheet program and save it."
                self.findings.error(message, row + 1, self.header.headings[column].label)
        if not self.sheet.separator or not self._rows:
            return
        width = max(len(self.sheet.rows[index]) for index in range(self.header.first, self.header.last + 1))
        for index, cells in enumerate(self._rows):
            if len(cells) > width and not is_blank(cells[width:]):
                advice = "Put text that holds the separator in quotes."
                self.error(index, None, f"The row has {len(cells)} cells and the header {width}. {advice}")
        if len(self._rows[-1]) < width and all(len(row) >= width for row in islice(self._rows, len(self) - 1)):
            self.warn(len(self) - 1, None, "The last row is shorter than the header. Was the file cut off?")

    def _decimal_mark(self, heading: Heading, cells: list[Cell], index: int) -> str | None:
        """For a cell such as 1,234: the mark that its column shows, else the one that the sheet shows, else ask."""
        text = text_of(cells[index])
        shown = _marks_shown(cells)
        if not shown:
            shown = _marks_shown(cell for row in self._rows[:2000] for cell in row)
            if "." in text:
                # Only a file that shows decimal commas, or separates as such files do, may mean 1234 by 1.234.
                shown = set() if "," in shown or self.sheet.separator == ";" else {"."}
        if len(shown) == 1:
            return shown.pop()
        question = f"{quoted(text)} can be read in two ways. Which is the decimal mark?"
        choices = [("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")]
        return {"point": ".", "comma": ","}.get(self.ask("decimal_mark", question, choices, None, index, heading) or "")

    def _is_in_percent(self, heading: Heading, cells: list[Cell]) -> bool:
        """A cell that shows 10 % holds 0.1, and one that shows 10 under a heading in percent holds 10."""
        figures = [cell for cell in cells if isinstance(cell, int | float)]
        if not figures or max(figures) > 1:
            return True
        question = f"{quoted(heading.label)} is in percent, and no figure in it is over 1. What does 0.1 mean there?"
        choices = [("fraction", "10 %"), ("percent", "0.1 %")]
        return self.ask(f"percent_{heading.letter}", question, choices, ref=heading) == "percent"

    def _date_order(self, refs: list[Ref]) -> tuple[str | None, str]:
        """The order that the first telling date shows, and that date."""
        for ref in refs:
            for cell in self.cells(ref):
                if isinstance(cell, str) and not cell[:4].isdigit() and (order := dates.order_shown(cell.strip())):
                    return order, cell
        return None, ""

    def _ask_date_order(self, index: int, ref: Ref, text: str) -> str | None:
        question = f"No date shows whether the day or the month comes first in {quoted(text)}. Which does?"
        choices = [(dates.DAY_FIRST, "Day first: 31/01/2024"), (dates.MONTH_FIRST, "Month first: 01/31/2024")]
        return self.ask("date_order", question, choices, index=index, ref=ref)


def _marks_shown(cells: Iterable[Cell]) -> set[str]:
    texts = {cell.strip() for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    return {mark for mark in map(numbers.mark_shown, texts) if mark}
