"""How a study's rows fall on its risk matrix."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from apps.hazop.ranking import StageRisk
from apps.hazop.tree import HazopRow
from safetycalc.risk import Likelihood, Rank, RiskCriteria, Severity


@dataclass(frozen=True)
class Tally:
    # Rows by (likelihood, severity).
    cells: Counter[tuple[str, str]]
    # Worst rank first.
    ranks: list[tuple[Rank, int]]
    unranked: int

    @property
    def rows(self) -> int:
        return self.cells.total() + self.unranked


def risk_at(row: HazopRow, stage: str) -> StageRisk:
    """At a stage, or for any other name the ranking that governs."""
    return row.risk.stages.get(stage, row.risk.governing)


def tally(criteria: RiskCriteria, rows: Iterable[HazopRow], stage: str = "") -> Tally:
    return weighed_tally(criteria, ((risk_at(row, stage), 1) for row in rows))


def weighed_tally(criteria: RiskCriteria, risks: Iterable[tuple[StageRisk, int]]) -> Tally:
    cells: Counter[tuple[str, str]] = Counter()
    ranks: Counter[str | None] = Counter()
    for risk, rows in risks:
        ranks[risk.rank.code if risk.rank else None] += rows
        if risk.rank:
            cells[risk.likelihood, risk.severity] += rows
    return Tally(cells, [(rank, ranks[rank.code]) for rank in reversed(criteria.ranks)], ranks[None])


def grid(criteria: RiskCriteria, counts: Tally) -> list[tuple[Likelihood, list[tuple[Severity, Rank | None, int]]]]:
    """The matrix as it is drawn, likeliest at the top."""
    return [
        (
            level,
            [
                (each, criteria.rank(each.code, level.code), counts.cells[level.code, each.code])
                for each in criteria.severities
            ],
        )
        for level in reversed(criteria.likelihoods)
    ]
