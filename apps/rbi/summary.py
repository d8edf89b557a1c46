"""The matrix and the headline counts of an outcome, for pages and reports."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from apps.rbi.register import Record
from safetycalc.rbi.assessment import COLUMN_LETTERS
from safetycalc.rbi.inputs import LEVELS, Criteria


@dataclass(frozen=True)
class Cell:
    """`at_least` counts the incomplete parts, which may belong in a higher row."""

    category: str
    level: str
    complete: int
    at_least: int


def matrix(results: Sequence[Record], criteria: Criteria) -> Record:
    counts = Counter((result["category"], result["status"]) for result in results)

    def cell(row: int, column: int) -> Cell:
        category = f"{row + 1}{COLUMN_LETTERS[column]}"
        return Cell(
            category, criteria.levels[row][column], counts[category, "complete"], counts[category, "incomplete"]
        )

    factors, areas = _bounds(criteria.factor_edges), _bounds(criteria.area_edges_m2)
    return {
        "rows": [(row + 1, *factors[row], [cell(row, column) for column in range(5)]) for row in reversed(range(5))],
        "columns": [(letter, *bound) for letter, bound in zip(COLUMN_LETTERS, areas, strict=True)],
    }


def _bounds(edges: Sequence[float]) -> list[tuple[str, float]]:
    return [*(("≤", edge) for edge in edges), (">", edges[-1])]


def first_due(result: Record) -> str:
    """The earlier of a planned part's two inspections, internal and external."""
    return min(result["due_on"], result["external_due_on"])


def is_overdue(result: Record, on: date) -> bool:
    return bool(result["due_on"]) and first_due(result) < on.isoformat()


def counts(results: Sequence[Record], on: date) -> Record:
    levels = Counter(result["level"] for result in results)
    dates = [first_due(result) for result in results if result["due_on"]]
    return {
        "parts": len(results),
        "equipment": len({result["equipment"] for result in results}),
        "levels": [(level, levels[level]) for level in reversed(LEVELS)],
        "lacking": sum(result["status"] != "complete" for result in results),
        "overdue": sum(is_overdue(result, on) for result in results),
        "over_target": sum(result["crosses_target_on"] is not None for result in results),
        "next_due": min(dates, default=None),
    }
