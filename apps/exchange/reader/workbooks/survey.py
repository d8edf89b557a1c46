"""What a sheet holds besides its values, whatever its format."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from apps.core.numbers import parse_measure

from ..cells import Cell, Merge, Percent, Sheet
from ..delimited import ROWS_ABOVE_TABLE
from ..findings import Limits, Refusal

DAMAGED = "The workbook is damaged or incomplete. Open it in a spreadsheet program and save it again as .xlsx."
ENCRYPTED = "The workbook is encrypted. Save a copy without its password."
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
ERROR_CODES = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}

_UNSHOWN = re.compile(r"[_*].|\[[^\]]*\]")
_LITERAL = re.compile(r'"[^"]*"|\\.')


@dataclass
class Survey:
    """Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    errors: list[tuple[int, int, str]] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    percents: list[tuple[int, int, float]] = field(default_factory=list)
    """Each cell that shows a percent sign, with the factor that makes its number a share."""
    merges: list[Merge] = field(default_factory=list)

    def check(self, limits: Limits, filled_rows: int = 0) -> None:
        if self.width > limits.columns:
            raise limits.too_many_columns()
        if filled_rows > limits.rows + ROWS_ABOVE_TABLE:
            raise limits.too_many_rows()
        if self.height * self.width > limits.cells:
            raise limits.too_many_cells()

    def sheet(self, name: str, rows: list[list[Cell]], hidden: bool, limits: Limits) -> Sheet:
        for row, column, factor in self.percents:
            if row < len(rows) and column < len(rows[row]) and type(cell := rows[row][column]) in (int, float):
                rows[row][column] = Percent(float(cell) * factor)  # type: ignore[arg-type]
        for row, column, text in [*self.errors, *((row, column, "") for row, column in self.uncalculated)]:
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        if sum(max(min(bottom, len(rows)) - top, 0) for top, _, bottom, _ in self.merges) > len(rows) * limits.columns:
            raise Refusal(DAMAGED)  # They overlap.
        return Sheet(name, rows, self.merges, self.uncalculated, hidden)


def check_sheet_count(count: int, limits: Limits) -> None:
    if count > limits.sheets:
        raise Refusal(f"The workbook has more than the limit of {limits.sheets} sheets.")


def count_cells(surveys: Iterable[Survey], limits: Limits) -> int:
    cells = sum(survey.height * survey.width for survey in surveys)
    if cells > limits.cells:
        raise limits.too_many_cells()
    return cells


def cannot_be_zero(formula: str) -> bool:
    """As 1/10 cannot. A program that does not recalculate keeps a script's 0, and saves the workbook as calculated."""
    with suppress(ValueError):
        value, rest = parse_measure(formula, ".")
        return bool(value and not rest)
    return False


def percent_styles(styles: Iterable[int], formats: dict[int, str]) -> dict[int, float]:
    """The styles that show a percent sign, each with the factor that makes its number a share.

    `styles` gives each style's number format. A sign in quotes is only a label, so there 30 shows as 30 %.

    >>> percent_styles([0, 9, 164, 165], {164: '0" %"', 165: "0.0_%"})
    {1: 1.0, 2: 0.01}
    """
    shown = {key: _UNSHOWN.sub("", code) for key, code in (BUILT_IN_FORMATS | formats).items()}
    factors = {key: 1.0 if "%" in _LITERAL.sub("", code) else 0.01 for key, code in shown.items() if "%" in code}
    return {style: factors[key] for style, key in enumerate(styles) if key in factors}
