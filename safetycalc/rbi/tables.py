"""The method's five tables. Each can be replaced by rows from a plant's own copy of the standard."""

import csv
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from safetycalc.base import FieldError

Array = NDArray[Any]
Rows = Sequence[Mapping[str, object]]

TABLE_NAMES = ("thinning", "cracking", "fluids", "flammable", "toxic")
SUPPLIED = "supplied with SafetyWeb"
MAX_ROWS = 2000

# Grades run from the weakest, D, so the column of n inspections of grade g (0 to 3) is 4(n − 1) + g + 1.
GRADES = "DCBA"
MOST_INSPECTIONS = 6
INSPECTION_COLUMNS = ("E", *(f"{count}{grade}" for count in range(1, MOST_INSPECTIONS + 1) for grade in GRADES))
HARMS = ("damage", "injury")
RELEASES = ("continuous", "instantaneous")
AUTOIGNITION = ("no", "yes")
PHASES = ("gas", "liquid")
_CP = ("cp_a", "cp_b", "cp_c", "cp_d")
COLUMNS = {
    "thinning": ("art", *INSPECTION_COLUMNS),
    "cracking": ("severity_index", *INSPECTION_COLUMNS),
    "fluids": ("fluid", "molar_mass", "liquid_kg_per_m3", "boiling_c", "autoignition_c", *_CP),
    "flammable": ("fluid", "harm", "release", "autoignition", "phase", "a", "b"),
    "toxic": ("fluid", "release", "minutes", "a", "b"),
}


class Fluid(NamedTuple):
    molar_mass: float
    liquid_kg_per_m3: float
    boiling_c: float
    autoignition_c: float  # infinite when it does not ignite
    cp_a: float
    cp_b: float
    cp_c: float
    cp_d: float


@dataclass(frozen=True, eq=False)
class FactorTable:
    """Damage factors, with a row for each value of the index and a column for each inspection history."""

    index: Array
    factors: Array

    def look_up(self, index: Array, columns: Array) -> Array:
        """The factor of each of a part's columns, linear between rows and flat beyond the ends."""
        place = np.interp(index, self.index, np.arange(len(self.index)))[:, None]
        below = np.minimum(place.astype(int), len(self.index) - 2)
        low, high = self.factors[below, columns], self.factors[below + 1, columns]
        return low + (place - below) * (high - low)

    @property
    def in_order(self) -> bool:
        """Whether more damage never lowers a factor, and a further inspection never raises one."""
        by_count = self.factors[:, 1:].reshape(len(self.index), MOST_INSPECTIONS, len(GRADES))
        return bool((np.diff(self.factors, axis=0) >= 0).all() and (np.diff(by_count, axis=1) <= 0).all())


@dataclass(frozen=True, eq=False)
class ToxicTable:
    """`a` and `b` of one substance: for continuous leaks that last up to `minutes`, and for an instantaneous one."""

    minutes: Array
    continuous: Array
    instantaneous: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Tables:
    """One set of tables, and where each came from."""

    thinning: FactorTable
    cracking: FactorTable
    fluids: Mapping[str, Fluid]
    flammable: Mapping[str, Array]  # a and b, by phase, harm, release and autoignition
    toxic: Mapping[str, ToxicTable]
    sources: Mapping[str, str]

    def replaced(self, name: str, rows: Rows, source: str) -> "Tables":
        """These tables with one replaced. The rows have the columns of the supplied table, in SI."""
        return replace(self, **{name: _read(name, rows)}, sources={**self.sources, name: source})


def supplied_rows(name: str) -> list[dict[str, str]]:
    text = (files(__package__) / "data" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def standard_tables() -> Tables:
    """The tables that come with the package."""
    tables = {name: _read(name, supplied_rows(name)) for name in TABLE_NAMES}
    return Tables(**tables, sources=dict.fromkeys(TABLE_NAMES, SUPPLIED))


def range_lacking(tables: Tables, name: str) -> str:
    """How the thinning or the cracking table falls short of the supplied one's range; empty if it does not."""
    own, whole = getattr(tables, name).index, getattr(standard_tables(), name).index
    index = "Art" if name == "thinning" else "severity index"
    if own[0] <= whole[0] and own[-1] >= whole[-1]:
        spans = " or ".join(f"between {index} {low:g} and {high:g}" for low, high in holes_in(tables, name))
        return spans and f"The {name} table has no rows {spans}."
    return (
        f"The {name} table runs from {index} {own[0]:g} to {own[-1]:g}, and must cover {whole[0]:g} to {whole[-1]:g}."
    )


def holes_in(tables: Tables, name: str) -> list[tuple[float, float]]:
    """Neighbouring rows that skip a supplied one, and lie further apart than the supplied rows around it.

    A straight line across them can be far under the true factors. Other rows that are as close together are no hole.
    """
    own, whole = getattr(tables, name).index.tolist(), getattr(standard_tables(), name).index.tolist()
    widest = {
        row: max(row - before, after - row) for before, row, after in zip(whole, whole[1:], whole[2:], strict=False)
    }
    return [
        (low, high)
        for low, high in pairwise(own)
        if any(low < row < high and high - low > step * (1 + 1e-6) for row, step in widest.items())
    ]


@dataclass(frozen=True)
class _Line:
    number: int
    cells: Mapping[str, object]

    def fault(self, column: str, why: str) -> FieldError:
        return FieldError("rows", f"Row {self.number} of the table, column {column}: {why}")

    def text(self, column: str) -> str:
        cell = self.cells.get(column)
        return "" if cell is None else str(cell).strip()

    def word(self, column: str, allowed: Sequence[str] = ()) -> str:
        word = self.text(column).lower() if allowed else self.text(column)
        if not word or (allowed and word not in allowed):
            raise self.fault(column, f"write {' or '.join(allowed) or 'a name'}.")
        return word

    def figure(self, column: str, above: float = -math.inf, at_most: float = math.inf) -> float:
        try:
            figure = float(self.text(column))
        except ValueError:
            figure = math.nan
        if not math.isfinite(figure):
            raise self.fault(column, f"“{self.text(column)[:30]}” is not a number.")
        if not above < figure <= at_most:
            limit = f"over {above:g}" if figure <= above else f"at most {at_most:g}"
            raise self.fault(column, f"it must be {limit}.")
        return figure

    def power_law(self) -> tuple[float, float]:
        return self.figure("a", above=0, at_most=1e9), self.figure("b", above=0, at_most=5)


def _read(name: str, rows: Rows) -> Any:
    if not isinstance(rows, Sequence) or not all(isinstance(row, Mapping) for row in rows):
        raise FieldError("rows", "A table is a list of rows, each with its cells by column name.")
    if not 0 < len(rows) <= MAX_ROWS:
        raise FieldError("rows", f"A table has from 1 to {MAX_ROWS:,} rows.")
    if missing := [column for column in COLUMNS[name] if column not in rows[0]]:
        raise FieldError("rows", f"The {name} table lacks these columns: {', '.join(missing)}.")
    return _READERS[name]([_Line(number, row) for number, row in enumerate(rows, 1)])


def _factors(lines: list[_Line], column: str, largest: float) -> FactorTable:
    index = [line.figure(column, at_most=largest) for line in lines]
    for line, before, value in zip(lines[1:], index, index[1:], strict=False):
        if value <= before:
            raise line.fault(column, "it must be larger than in the row above.")
    if len(lines) < 2:
        raise FieldError("rows", "A table of damage factors needs at least two rows.")
    factors = [[line.figure(name, above=0, at_most=1e6) for name in INSPECTION_COLUMNS] for line in lines]
    return FactorTable(np.array(index), np.array(factors))


def _unique(lines: list[_Line], key: Callable[[_Line], Any]) -> Iterator[tuple[Any, _Line]]:
    seen: dict[Any, int] = {}
    for line in lines:
        if (first := seen.setdefault(key(line), line.number)) != line.number:
            raise line.fault("fluid", f"it repeats row {first}.")
        yield key(line), line


def _fluids(lines: list[_Line]) -> dict[str, Fluid]:
    return {
        name: Fluid(
            line.figure("molar_mass", above=0),
            line.figure("liquid_kg_per_m3", above=0),
            line.figure("boiling_c", above=-273.15),
            line.figure("autoignition_c", above=-273.15) if line.text("autoignition_c") else math.inf,
            *(line.figure(column) for column in _CP),
        )
        for name, line in _unique(lines, lambda line: line.word("fluid"))
    }


def _flammable(lines: list[_Line]) -> dict[str, Array]:
    def key(line: _Line) -> tuple[str, ...]:
        words = {"fluid": (), "phase": PHASES, "harm": HARMS, "release": RELEASES, "autoignition": AUTOIGNITION}
        return tuple(line.word(column, allowed) for column, allowed in words.items())

    found = {case: line.power_law() for case, line in _unique(lines, key)}

    def either_phase(fluid: str, phase: str, *case: str) -> tuple[float, float]:
        for candidate in (phase, *PHASES):
            if (fluid, candidate, *case) in found:
                return found[fluid, candidate, *case]
        raise FieldError("rows", "{} has no row for {}, {}, autoignition {}.".format(fluid, *case))

    cases = list(product(PHASES, HARMS, RELEASES, AUTOIGNITION))
    fluids = dict.fromkeys(case[0] for case in found)
    return {name: np.array([either_phase(name, *case) for case in cases]).reshape(2, 2, 2, 2, 2) for name in fluids}


def _toxic(lines: list[_Line]) -> dict[str, ToxicTable]:
    def key(line: _Line) -> tuple[str, float | None]:
        continuous = line.word("release", RELEASES) == "continuous"
        return line.word("fluid"), line.figure("minutes", above=0) if continuous else None

    found = {case: line.power_law() for case, line in _unique(lines, key)}
    tables = {}
    for name in dict.fromkeys(fluid for fluid, _ in found):
        minutes = sorted(length for fluid, length in found if fluid == name and length is not None)
        if (name, None) not in found or not minutes or minutes[-1] < 60:
            raise FieldError("rows", f"{name} needs an instantaneous row, and continuous rows up to 60 minutes.")
        continuous = np.array([found[name, length] for length in minutes])
        tables[name] = ToxicTable(np.array(minutes), continuous, found[name, None])
    return tables


_READERS: dict[str, Callable[[list[_Line]], Any]] = {
    "thinning": lambda lines: _factors(lines, "art", largest=1),
    "cracking": lambda lines: _factors(lines, "severity_index", largest=1e6),
    "fluids": _fluids,
    "flammable": _flammable,
    "toxic": _toxic,
}
