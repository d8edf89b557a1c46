"""A company's risk matrix and tolerable frequencies."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from safetycalc.base import Caution, FieldError, Input, NonNegative, Positive

Receptor = Literal["people", "environment", "asset"]
RECEPTORS: tuple[Receptor, ...] = ("people", "environment", "asset")
OtherReceptor = Literal["environment", "asset"]
OTHER_RECEPTORS: tuple[OtherReceptor, ...] = ("environment", "asset")

Code = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=12)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]
Description = Annotated[str, StringConstraints(strip_whitespace=True, max_length=1000)]
Cells = tuple[tuple[Code, ...], ...]


class Severity(Input):
    code: Code
    name: Name
    descriptions: dict[Receptor, Description] = {}
    tolerable_per_year: dict[Receptor, Positive] = {}


class Likelihood(Input):
    code: Code
    name: Name
    description: Description = ""
    # The lowest event rate that belongs to this level. Without it, no likelihood is offered from a record.
    from_per_year: NonNegative | None = None


class Rank(Input):
    code: Code
    name: Name
    colour: Annotated[str, StringConstraints(pattern=r"^#[0-9a-fA-F]{6}$", to_lower=True)]


class RiskCriteria(Input):
    """Every list runs from least to most, whichever way its codes run. `cells[likelihood][severity]` is a rank's code.

    `cells` ranks harm to people, and to every receptor that has no matrix of its own in `receptor_cells`.

    >>> from safetycalc.risk_presets import AS_NZS_4360 as criteria
    >>> criteria.rank("4", "B").name, criteria.needs_lopa("1", "B"), criteria.likelihood_of_rate(0.9).code
    ('Extreme', False, 'B')
    """

    severities: Annotated[tuple[Severity, ...], Field(min_length=3, max_length=8)]
    likelihoods: Annotated[tuple[Likelihood, ...], Field(min_length=3, max_length=8)]
    ranks: Annotated[tuple[Rank, ...], Field(min_length=2, max_length=64)]
    cells: Cells
    # Left out when empty, so that criteria with one matrix are stored and hashed as they always were.
    receptor_cells: dict[OtherReceptor, Cells] = Field(default={}, exclude_if=lambda matrices: not matrices)
    lopa_from_rank: Code
    lopa_from_severity: Code | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("severities", "likelihoods", "ranks"):
            codes = [level.code.casefold() for level in getattr(self, name)]
            for index, code in enumerate(codes):
                if code in codes[:index]:
                    raise FieldError(f"{name}.{index}.code", "This code is used twice.")
        self._check_matrix("cells", self.cells)
        for receptor, cells in self.receptor_cells.items():
            self._check_matrix(f"receptor_cells.{receptor}", cells)
        if self.rank_index(self.lopa_from_rank) is None:
            raise FieldError("lopa_from_rank", "This is not one of the ranks.")
        if self.lopa_from_severity and self.severity_index(self.lopa_from_severity) is None:
            raise FieldError("lopa_from_severity", "This is not one of the severities.")
        rates = [
            (index, rate) for index, level in enumerate(self.likelihoods) if (rate := level.from_per_year) is not None
        ]
        for (_, lower), (index, higher) in pairwise(rates):
            if higher <= lower:
                raise FieldError(f"likelihoods.{index}.from_per_year", "This must be more than the rarer level's rate.")
        return self

    def _check_matrix(self, path: str, cells: Cells) -> None:
        if len(cells) != len(self.likelihoods) or any(len(row) != len(self.severities) for row in cells):
            raise FieldError(path, "Give one row for each likelihood, with one rank for each severity.")
        for row, codes in enumerate(cells):
            for column, code in enumerate(codes):
                if self.rank_index(code) is None:
                    raise FieldError(f"{path}.{row}.{column}", f"“{code}” is not one of the ranks.")

    def cells_for(self, receptor: Receptor) -> Cells:
        return self.cells if receptor == "people" else self.receptor_cells.get(receptor, self.cells)

    def matrices(self) -> list[tuple[Receptor, ...]]:
        """For each matrix that differs from the others, the receptors that it ranks. People's comes first."""
        groups: dict[Cells, list[Receptor]] = {}
        for receptor in RECEPTORS:
            groups.setdefault(self.cells_for(receptor), []).append(receptor)
        return [tuple(group) for group in groups.values()]

    def matrix_name(self, receptors: Sequence[Receptor]) -> str:
        """Such as "People and asset", or "" for a matrix that ranks every receptor."""
        return "" if len(receptors) == len(RECEPTORS) else " and ".join(receptors).capitalize()

    @cached_property
    def _places(self) -> tuple[dict[str, int], ...]:
        axes: Sequence[Sequence[Severity | Likelihood | Rank]] = (self.severities, self.likelihoods, self.ranks)
        return tuple({level.code.casefold(): index for index, level in enumerate(axis)} for axis in axes)

    def severity_index(self, code: str | None) -> int | None:
        """0 for the mildest; None for a blank or unknown code. Letter case does not count."""
        return self._places[0].get((code or "").casefold())

    def likelihood_index(self, code: str | None) -> int | None:
        return self._places[1].get((code or "").casefold())

    def rank_index(self, code: str | None) -> int | None:
        return self._places[2].get((code or "").casefold())

    def severity(self, code: str | None) -> Severity | None:
        return None if (index := self.severity_index(code)) is None else self.severities[index]

    def likelihood(self, code: str | None) -> Likelihood | None:
        return None if (index := self.likelihood_index(code)) is None else self.likelihoods[index]

    def worst_severity(self, codes: Iterable[str | None]) -> Severity | None:
        known = [index for code in codes if (index := self.severity_index(code)) is not None]
        return self.severities[max(known)] if known else None

    def rank(self, severity: str | None, likelihood: str | None, receptor: Receptor = "people") -> Rank | None:
        """The cell's rank, or None unless both codes are known."""
        column, row = self.severity_index(severity), self.likelihood_index(likelihood)
        return None if column is None or row is None else self.ranks[self._level(row, column, receptor)]

    def _level(self, row: int, column: int, receptor: Receptor) -> int:
        return self._places[2][self.cells_for(receptor)[row][column].casefold()]

    def needs_lopa(self, severity: str | None, likelihood: str | None, receptor: Receptor = "people") -> bool:
        """Whether the rank, or the severity alone, sends a row to LOPA."""
        column, row = self.severity_index(severity), self.likelihood_index(likelihood)
        if column is None:
            return False
        from_severity = self.severity_index(self.lopa_from_severity)
        if from_severity is not None and column >= from_severity:
            return True
        return row is not None and self._level(row, column, receptor) >= self._places[2][self.lopa_from_rank.casefold()]

    def tolerable_per_year(self, severity: str | None, receptor: Receptor) -> float | None:
        return level.tolerable_per_year.get(receptor) if (level := self.severity(severity)) else None

    def likelihood_of_rate(self, per_year: float) -> Likelihood | None:
        """The level that an event rate implies, or None if the levels state no rates."""
        if any(level.from_per_year is None for level in self.likelihoods[1:]):
            return None
        # A rate such as 4 in 5 years lies on an edge, and must not slip under it in floating point.
        reached = [level for level in self.likelihoods[1:] if per_year * (1 + 1e-9) >= (level.from_per_year or 0)]
        return reached[-1] if reached else self.likelihoods[0]

    def cautions(self) -> list[Caution]:
        """Cells that rank lower than a milder neighbour, and worse harm that is tolerated more often."""
        found = [caution for receptors in self.matrices() for caution in self._falls(receptors)]
        for receptor in RECEPTORS:
            stated = [level for level in self.severities if receptor in level.tolerable_per_year]
            found += [
                Caution("tolerance-rises", f"For {receptor}, {worse.name} is tolerated more often than {mild.name}.")
                for mild, worse in pairwise(stated)
                if worse.tolerable_per_year[receptor] > mild.tolerable_per_year[receptor]
            ]
        return found

    def _falls(self, receptors: Sequence[Receptor]) -> list[Caution]:
        cell = f"{name}: cell" if (name := self.matrix_name(receptors)) else "Cell"
        return [
            Caution("rank-falls", f"{cell} {self._name(*worse)} ranks lower than the milder {self._name(*milder)}.")
            for worse in product(range(len(self.likelihoods)), range(len(self.severities)))
            for milder in ((worse[0] - 1, worse[1]), (worse[0], worse[1] - 1))
            if min(milder) >= 0 and self._level(*milder, receptors[0]) > self._level(*worse, receptors[0])
        ]

    def _name(self, row: int, column: int) -> str:
        return f"{self.likelihoods[row].code}/{self.severities[column].code}"
