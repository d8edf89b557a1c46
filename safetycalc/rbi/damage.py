"""Damage factors and the probability of failure, for many parts at once and for any date."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from safetycalc.rbi.inputs import EXTERNAL, Confidence, External, Part, ThinningEdition
from safetycalc.rbi.tables import GRADES, MOST_INSPECTIONS, Array, Tables
from safetycalc.rbi.thinning import PRIORS, counts_by_grade, posterior_of, priors_of, reliability, stress_ratios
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
# An external rate is entered, not measured.
EXTERNAL_CONFIDENCE: Confidence = "low"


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
    """One more inspection of each part, for every mechanism: its index in `GRADES` or `NO_GRADE`, and when.

    For several, the arrays have a row for each round of inspections.
    """

    grade: Array
    years: Array


@dataclass(frozen=True)
class TableFactor:
    """A look-up in a table of factors: the row's index, the columns earned, and the factor of each column."""

    index: Array
    columns: Array
    by_column: Array

    @property
    def of_part(self) -> Array:
        return self.by_column.min(axis=1)


@dataclass(frozen=True)
class ReliabilityFactor:
    """The 2016 edition's factor at each location, and the highest of each part."""

    art: Array
    by_location: Array
    of_part: Array


@dataclass(frozen=True)
class Factors:
    """The damage factors of all parts on one date. The `crack…` arrays have a row for each of `Damage.cracks`."""

    thinning_basis: TableFactor | ReliabilityFactor
    thinning: Array
    external_bases: tuple[TableFactor | ReliabilityFactor | None, ...]
    external: tuple[Array, ...]
    crack_table: TableFactor
    cracks: Array
    total: Array


class Damage:
    """All that the damage factors depend on, as arrays."""

    def __init__(self, parts: Sequence[Part], tables: Tables, edition: ThinningEdition = "2008") -> None:
        self.tables, self.edition = tables, edition
        self.walls = walls = Walls(parts)
        steels = [part.steel for part in parts if part.steel]
        self._priors = priors_of(steels)
        if edition == "2016":
            self._strength_ratio = (stress_ratios(steels) * walls.required_mm)[walls.owner] / walls.reading_mm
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
        """The factors `years` after the assessment, crediting each planned inspection once its date has come."""
        extra, latest = _credit(years, planned)
        inside = self._corrosion(years, self.walls.rate, self.counts + extra, self._priors)
        thinning = inside.of_part * self.adjustment
        outside = tuple(
            self._corrosion(years, rate, counts + extra, np.array(PRIORS[EXTERNAL_CONFIDENCE])) if has.any() else None
            for rate, counts, has in zip(self.external_rates, self.external_counts, self.has_external, strict=True)
        )
        external = tuple(
            basis.of_part * has if basis else np.zeros(len(years))
            for basis, has in zip(outside, self.has_external, strict=True)
        )

        owner = self.crack_owner
        age = np.minimum(self.crack_age + years[owner], (years - latest)[owner])
        columns = inspection_columns(self.crack_counts + extra[owner])
        crack_table = TableFactor(self.severity, columns, self.tables.cracking.look_up(self.severity, columns))
        cracks = np.minimum(LARGEST_CRACKING_FACTOR, crack_table.of_part * np.maximum(1, age) ** 1.1)
        worst_crack = np.zeros(len(years))
        np.maximum.at(worst_crack, owner, cracks)

        total = self.entered + sum(np.where(exceeds_one(each), each, 0) for each in (thinning, *external, worst_crack))
        return Factors(inside, thinning, outside, external, crack_table, cracks, np.maximum(1, total))

    def probability(self, factor: Array) -> Array:
        """Failures a year: Σ gff × DF × the management factor."""
        return self.frequencies.sum(axis=1) * factor * self.management

    def worst_location(self, factor: ReliabilityFactor, index: int) -> int:
        """Where, among the locations of all parts, this part has its highest factor."""
        start, end = self.walls.owner.searchsorted([index, index + 1]).tolist()
        return start + int(factor.by_location[start:end].argmax())

    def art(self, basis: TableFactor | ReliabilityFactor, index: int) -> float:
        if isinstance(basis, TableFactor):
            return basis.index.item(index)
        return basis.art.item(self.worst_location(basis, index))

    def _corrosion(self, years: Array, rate: Array, counts: Array, priors: Array) -> TableFactor | ReliabilityFactor:
        walls = self.walls
        if self.edition == "2008" or not len(years):
            art, columns = walls.art(years, rate), inspection_columns(counts)
            return TableFactor(art, columns, self.tables.thinning.look_up(art, columns))
        art = rate * (walls.age + years[walls.owner]) / walls.reading_mm
        factor = reliability(art, self._strength_ratio, posterior_of(priors, counts)[walls.owner]).factor
        return ReliabilityFactor(art, factor, np.maximum.reduceat(factor, walls.starts))


def _credit(years: Array, planned: PlannedInspection | None) -> tuple[Array, Array]:
    """How many planned inspections of each grade are done by then, and when the last of them was."""
    if planned is None:
        return np.zeros((len(years), len(GRADES)), dtype=int), np.full(len(years), -np.inf)
    grade, when = np.atleast_2d(planned.grade, planned.years)
    done = np.where(years >= when, grade, NO_GRADE)
    counts = np.stack([(done == each).sum(axis=0) for each in range(len(GRADES))], axis=1)
    return counts, np.where(done == NO_GRADE, -np.inf, when).max(axis=0, initial=-np.inf)


def exceeds_one(factor: Any) -> Any:
    """Whether a factor counts in the sum. Rounding error alone must not add a whole 1 to it."""
    return factor > 1 + 1e-9


def _external(part: Part, mechanism: str) -> External | None:
    return next((each for each in part.external if each.mechanism == mechanism), None) if part.external else None
