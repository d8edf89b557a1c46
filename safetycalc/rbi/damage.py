"""Damage factors and the probability of failure, for many parts at once and for any date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from safetycalc.rbi.inputs import EXTERNAL, External, Part
from safetycalc.rbi.tables import GRADES, MOST_INSPECTIONS, Array, Tables
from safetycalc.rbi.wall import Walls

# Failures a year, for the small, medium and large hole and the rupture.
GENERIC_FREQUENCIES = {
    "vessel": (8e-6, 2e-5, 2e-6, 6e-7),
    "centrifugal_compressor": (8e-6, 2e-5, 2e-6, 0.0),
    "small_pipe": (2.8e-5, 0.0, 0.0, 2.6e-6),
    "medium_pipe": (8e-6, 2e-5, 0.0, 2.6e-6),
}
HIGH_SEVERITY = {
    "caustic": 5000, "polythionic": 5000, "chloride": 5000, "amine": 1000, "carbonate": 1000,
    "sulfide": 100, "hic_h2s": 100, "hsc_hf": 100, "hic_hf": 100,
}  # fmt: skip
SEVERITY_DIVISOR = {"high": 1, "medium": 10, "low": 100}
LARGEST_CRACKING_FACTOR = 5000.0
LOCAL_CORROSION_FACTOR = 3.0
NO_GRADE = -1


def inspection_columns(counts: Array) -> Array:
    """The table columns that inspections earn, from counts of D, C, B and A. Column 0 is E, and pads the rest.

    A pair of one grade carries to the grade above, but only a grade that is really held gives a column.

    >>> from safetycalc.rbi.tables import INSPECTION_COLUMNS
    >>> [INSPECTION_COLUMNS[column] for column in inspection_columns(np.array([[0, 0, 2, 1]]))[0] if column]
    ['2B', '2A']
    """
    columns = np.zeros((len(counts), len(GRADES) + 1), dtype=int)
    carried = np.zeros(len(counts), dtype=int)
    for grade in range(len(GRADES)):
        total = counts[:, grade] + carried
        column = len(GRADES) * (np.minimum(total, MOST_INSPECTIONS) - 1) + grade + 1
        columns[:, grade + 1] = np.where(counts[:, grade] > 0, column, 0)
        carried = total // 2
    return columns


def management_factor(score: Array) -> Array:
    """10^(1 − 0.002 × score), for a score from 0 to 1000.

    >>> management_factor(np.array([0, 500, 1000])).tolist()
    [10.0, 1.0, 0.1]
    """
    return 10 ** (1 - 0.002 * score)


@dataclass(frozen=True)
class PlannedInspection:
    """One more inspection of each part, for every mechanism: its index in `GRADES` or `NO_GRADE`, and when."""

    grade: Array
    years: Array


@dataclass(frozen=True)
class TableFactor:
    """A look-up in a table of factors: the row's index, the columns earned, and the factor of each column."""

    index: Array
    columns: Array
    by_column: Array

    @property
    def lowest(self) -> Array:
        return self.by_column.min(axis=1)


@dataclass(frozen=True)
class Factors:
    """The damage factors of all parts on one date. The `crack…` arrays have a row for each of `Damage.cracks`."""

    thinning_table: TableFactor
    thinning: Array
    external_tables: tuple[TableFactor, ...]
    external: tuple[Array, ...]
    crack_table: TableFactor
    cracks: Array
    total: Array


class Damage:
    """All that the damage factors depend on, as arrays."""

    def __init__(self, parts: Sequence[Part], tables: Tables) -> None:
        self.tables = tables
        self.walls = Walls(parts)
        self.counts = counts_by_grade([part.inspections for part in parts])
        spots = np.array([part.injection_point + part.uninspected_dead_leg for part in parts])
        self.adjustment = LOCAL_CORROSION_FACTOR**spots / np.array([part.monitoring_factor for part in parts])

        outside = [[_external(part, mechanism) for part in parts] for mechanism in EXTERNAL]
        self.has_external = [np.array([each is not None for each in kind], dtype=bool) for kind in outside]
        self.external_counts = [
            counts_by_grade([each.inspections if each else {} for each in kind]) for kind in outside
        ]
        self.external_rates = [
            np.array([each.corrosion_mm_per_year if each else 0.0 for each in kind])[self.walls.owner]
            for kind in outside
        ]

        found = [
            (i, crack) for i, part in enumerate(parts) for crack in part.cracking if crack.susceptibility != "none"
        ]
        self.cracks = [crack for _, crack in found]
        self.crack_owner = np.array([owner for owner, _ in found], dtype=int)
        self.crack_counts = counts_by_grade([crack.inspections for crack in self.cracks])
        self.crack_age = np.array([crack.years_since_inspection for crack in self.cracks], dtype=float)
        self.severity = np.array([HIGH_SEVERITY[c.mechanism] / SEVERITY_DIVISOR[c.susceptibility] for c in self.cracks])

        self.entered = np.array([sum(each.factor for each in part.entered if each.factor > 1) for part in parts])
        self.frequencies = np.array([GENERIC_FREQUENCIES[part.component] for part in parts]).reshape(-1, 4)
        self.management = management_factor(np.array([part.management_score for part in parts], dtype=float))

    def factors(self, years: Array, planned: PlannedInspection | None = None) -> Factors:
        """The factors `years` after the assessment, crediting a planned inspection once its date has come."""
        grade = np.where(years >= planned.years, planned.grade, NO_GRADE) if planned else np.full(len(years), NO_GRADE)
        extra = grade[:, None] == np.arange(len(GRADES))

        inside = self._corrosion(years, self.walls.rate, self.counts + extra)
        thinning = inside.lowest * self.adjustment
        outside = tuple(
            self._corrosion(years, rate, counts + extra)
            for rate, counts in zip(self.external_rates, self.external_counts, strict=True)
        )
        external = tuple(table.lowest * has for table, has in zip(outside, self.has_external, strict=True))

        owner = self.crack_owner
        age = self.crack_age + years[owner]
        if planned:
            age = np.where(grade[owner] == NO_GRADE, age, (years - planned.years)[owner])
        columns = inspection_columns(self.crack_counts + extra[owner])
        crack_table = TableFactor(self.severity, columns, self.tables.cracking.look_up(self.severity, columns))
        cracks = np.minimum(LARGEST_CRACKING_FACTOR, crack_table.lowest * np.maximum(1, age) ** 1.1)
        worst_crack = np.zeros(len(years))
        np.maximum.at(worst_crack, owner, cracks)

        total = self.entered + sum(np.where(exceeds_one(each), each, 0) for each in (thinning, *external, worst_crack))
        return Factors(inside, thinning, outside, external, crack_table, cracks, np.maximum(1, total))

    def probability(self, factor: Array) -> Array:
        """Failures a year: Σ gff × DF × the management factor."""
        return self.frequencies.sum(axis=1) * factor * self.management

    def _corrosion(self, years: Array, rate: Array, counts: Array) -> TableFactor:
        art, columns = self.walls.art(years, rate), inspection_columns(counts)
        return TableFactor(art, columns, self.tables.thinning.look_up(art, columns))


def exceeds_one(factor: Any) -> Any:
    """Whether a factor counts in the sum. Rounding error alone must not add a whole 1 to it."""
    return factor > 1 + 1e-9


def _external(part: Part, mechanism: str) -> External | None:
    return next((each for each in part.external if each.mechanism == mechanism), None) if part.external else None


def counts_by_grade(histories: Sequence[Mapping[Any, int]]) -> Array:
    counts = [[history.get(grade, 0) for grade in GRADES] for history in histories]
    return np.array(counts, dtype=int).reshape(-1, len(GRADES))
