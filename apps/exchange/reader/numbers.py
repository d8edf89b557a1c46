"""A column of numbers: its decimal mark, its unit, and what a percent sign means in it."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from apps.core.numbers import EitherMark, mark_shown, parse_measure

from .body import Body
from .cells import Cell, Percent, quoted, text_of
from .columns import Heading
from .units import is_unit, unit_key

BLANKS = frozenset(["", "-", "–", "—", "n/a", "na", "n.a.", "none", "null"])
"""What people type where there is no number."""

_PLAIN_NUMBER = re.compile(r"-?(?:\d{1,15}|\d{1,15}[.,](?:\d{1,2}|\d{4,20})|0[.,]\d{3})")


class NumberColumn:
    def __init__(self, table: Body, heading: Heading) -> None:
        self.table, self.heading, self.cells = table, heading, table.cells(heading)
        column = table.columns.get(table.mapping.get(heading.index, ""))
        self.factors = {unit_key(unit): factor for unit, factor in column.units.items()} if column else {}
        self.unit = unit_key(heading.unit)

    def read(self, required: bool, gaps: bool) -> list[float | None]:
        table, heading, unit = self.table, self.heading, self.unit
        if self.factors and unit not in self.factors and (is_unit(unit) or "/" in unit or "%" in unit):
            table.error(None, heading, f"The unit {quoted(heading.unit)} is not one of: {', '.join(self.factors)}.")
        values: list[float | None] = []
        bare: list[tuple[int, float]] = []
        for index, cell in enumerate(self.cells):
            value = None
            try:
                if (measure := self._measure(index, cell, required)) is None:
                    pass
                elif measure[1]:
                    value = self._converted(*measure)
                elif (value := measure[0]) and unit in self.factors:
                    bare.append((index, value))
            except ValueError as why:
                if not gaps:
                    table.error(index, heading, f"{quoted(text_of(cell))} {why}.")
            values.append(value)
        if bare and self.factors[unit] != 1 and ("%" not in unit or self._is_in_percent(bare)):
            for index, value in bare:
                values[index] = self._converted(value, unit)
        return values

    def _measure(self, index: int, cell: Cell, required: bool) -> tuple[float, str] | None:
        if isinstance(cell, Percent) and ("%" in self.unit or "%" in self.factors):
            return parse_measure(text_of(cell), ".")
        if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
            return float(cell), ""
        if isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell):
            return float(cell.replace(",", ".")), ""
        text = text_of(cell)
        if text.lower() in BLANKS:
            if required:
                self.table.missing(index, self.heading)
            return None
        try:
            return parse_measure(text)
        except EitherMark:
            mark = self._decimal_mark(index, text)
            return parse_measure(text, mark) if mark else None

    def _converted(self, value: float, unit: str) -> float:
        key = unit_key(unit)
        if key == self.unit or (key == "%" and "%" in self.unit):
            factor = self.factors.get(self.unit, 1)
        elif key in self.factors:
            factor = self.factors[key]
        else:
            raise ValueError("is not a number in this column's unit" if is_unit(unit) else "is not a number")
        return value if factor == 1 else float(f"{value * factor:.15g}")

    @cached_property
    def _marks_in_column(self) -> set[str]:
        return _marks_shown(self.cells)

    @cached_property
    def _marks_in_sheet(self) -> set[str]:
        rows = self.table.sheet.rows
        return _marks_shown(cell for number in self.table.row_numbers[:2000] for cell in rows[number - 1])

    def _decimal_mark(self, index: int, text: str) -> str | None:
        """For a cell such as 1,234: the mark that its column shows, else the one that the sheet shows, else ask."""
        if not (shown := self._marks_in_column):
            shown = self._marks_in_sheet
            if "." in text:
                # Only a file that shows decimal commas, or separates as such files do, may mean 1234 by 1.234.
                shown = set() if "," in shown or self.table.sheet.separator == ";" else {"."}
        if len(shown) == 1:
            return min(shown)
        question = f"{quoted(text)} can be read in two ways. Which is the decimal mark?"
        choices = [("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")]
        answer = self.table.ask("decimal_mark", question, choices, None, index, self.heading)
        return {"point": ".", "comma": ","}.get(answer or "")

    def _is_in_percent(self, bare: list[tuple[int, float]]) -> bool:
        """Of figures with no percent sign under a heading that has one. People put fractions there too."""
        if max(value for _, value in bare) > 1:
            return True
        heading, (index, value) = self.heading, bare[0]
        question = (
            f"{quoted(heading.label)} is in percent, and no plain figure in it is over 1. What does {value:g} mean?"
        )
        choices = [("fraction", f"{value * 100:g} %"), ("percent", f"{value:g} %")]
        return self.table.ask(f"percent_{heading.letter}", question, choices, index=index, ref=heading) == "percent"


def unit_beside(cell: Cell) -> str:
    """The `unit_key` of what is typed after a cell's number, if anything is."""
    if isinstance(cell, str) and not _PLAIN_NUMBER.fullmatch(cell):
        with suppress(ValueError):
            return unit_key(parse_measure(text_of(cell), ".")[1])
    return ""


def _marks_shown(cells: Iterable[Cell]) -> set[str]:
    texts = {cell.strip() for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    return {mark for mark in map(mark_shown, texts) if mark}
