"""How a study's rows fall on its risk matrix."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from apps.hazop.ranking import StageRisk
from apps.hazop.tree import HazopRow
from safetycalc.risk import Rank, RiskCriteria


@dataclass(frozen=True)
class Tally:
    # Rows by (likelihood, severity).
    cells: Counter[tuple[str, str]]
    # Worst rank first.
    ranks: list[tuple[Rank, int]]
    unranked: int


def risk_at(row: HazopRow, stage: str) -> StageRisk:
    """At a stage, or for any other name the ranking that governs."""
    return row.risk.stages.get(stage, row.risk.governing)


def tally(criteria: RiskCriteria, rows: Iterable[HazopRow], stage: str = "") -> Tally:
    risks = [risk_at(row, stage) for row in rows]
    ranks = Counter(risk.rank.code if risk.rank else None for risk in risks)
    cells = Counter((risk.likelihood, risk.severity) for risk in risks if risk.rank)
    return Tally(cells, [(rank, ranks[rank.code]) for rank in reversed(criteria.ranks)], ranks[None])
