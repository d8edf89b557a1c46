"""What a study still lacks."""

from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

from apps.hazop.hooks import rows_in_lopa
from apps.hazop.tree import CauseBranch, DeviationBranch, HazopRow, NodeBranch, Tree
from apps.studies.models import Study

Branch = NodeBranch | DeviationBranch | CauseBranch | HazopRow


@dataclass(frozen=True)
class Gap:
    key: str
    title: str
    advice: str
    branches: list[Branch]


class Progress(NamedTuple):
    deviations: int
    considered: int
    rows: int
    ranked: int


def is_considered(deviation: DeviationBranch) -> bool:
    return deviation.no_credible_cause or any(cause.text or cause.consequences for cause in deviation.causes)


def progress(node: NodeBranch) -> Progress:
    rows = [row for deviation in node.deviations for cause in deviation.causes for row in cause.consequences]
    considered = sum(map(is_considered, node.deviations))
    return Progress(len(node.deviations), considered, len(rows), sum(row.risk.rank is not None for row in rows))


def gaps(tree: Tree, with_lopa: Container[str]) -> list[Gap]:
    """Every kind of gap, found or not. `with_lopa` holds the ids of the rows that have a scenario."""
    high = [row for row in tree.rows() if row.risk.needs_lopa]
    standing = {pk for pk, recommendation in tree.recommendations.items() if recommendation.state != "rejected"}
    return [
        Gap(
            "empty",
            "Nodes with no deviations",
            "Fill the node from the guideword list or the library.",
            [node for node in tree.nodes if not node.deviations],
        ),
        Gap(
            "unconsidered",
            "Deviations not yet considered",
            "Record a cause, or that there is no credible one.",
            [deviation for deviation in tree.deviations() if not is_considered(deviation)],
        ),
        Gap(
            "no-consequence",
            "Causes with no consequence",
            "Record what follows from the cause, even if it is nothing of concern.",
            [cause for cause in tree.causes() if not cause.consequences],
        ),
        Gap(
            "unranked",
            "Rows not ranked",
            "One severity and one likelihood are enough.",
            [row for row in tree.rows() if row.risk.rank is None],
        ),
        Gap(
            "no-safeguard",
            "High rows with no safeguard",
            "Nothing is recorded as standing between the cause and the consequence.",
            [row for row in high if not row.safeguards],
        ),
        Gap(
            "no-recommendation",
            "High rows with no recommendation",
            "None is needed where the safeguards are shown to be enough. A rejected one does not count.",
            [row for row in high if standing.isdisjoint(row.recommendations)],
        ),
        Gap(
            "no-lopa",
            "High rows with no LOPA",
            "The study's criteria send these rows to LOPA.",
            [row for row in high if row.id not in with_lopa],
        ),
    ]


def gaps_of(study: Study, tree: Tree) -> list[Gap]:
    return gaps(tree, {pk for source in rows_in_lopa for pk in source(study)})
