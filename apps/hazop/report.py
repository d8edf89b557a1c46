"""The HAZOP's chapters of a study's report, drawn from its snapshot alone."""

from collections.abc import Iterator
from typing import Any

from apps.core.database import chunks
from apps.core.snapshots import Part, Snapshot
from apps.hazop.completeness import progress
from apps.hazop.lines import leaves, lines_of, stages_used
from apps.hazop.matrix import grid, tally
from apps.hazop.ranking import STAGES
from apps.hazop.tree import Tree

LINES_IN_A_PART = 120
NUMBERS_LISTED = 12


def risk_summary(snapshot: Snapshot) -> Iterator[Part]:
    tree = Tree(snapshot["hazop"])
    if not tree.nodes:
        return
    rows = list(tree.rows())
    stages = stages_used(tree)
    tallies = [(STAGES[stage], tally(tree.criteria, rows, stage)) for stage in stages]
    context = {
        "tree": tree,
        "row_count": len(rows),
        "for_lopa": sum(row.risk.needs_lopa for row in rows),
        "matrices": [(title, counts, grid(tree.criteria, counts)) for title, counts in tallies],
        "nodes": [(node, progress(node)) for node in tree.nodes],
    }
    yield Part("Risk summary", "hazop/report/summary.html", context)


def team(snapshot: Snapshot) -> Iterator[Part]:
    data = snapshot["hazop"]
    names = {member["id"]: member["name"] for member in data["team"]}
    meetings = [{**meeting, "attended": [names[pk] for pk in meeting["attended"]]} for meeting in data["meetings"]]
    yield Part("Scope and team", "hazop/report/team.html", {"data": data, "meetings": meetings})


def criteria(snapshot: Snapshot) -> Iterator[Part]:
    data = snapshot["hazop"]
    risk = Tree({**data, "nodes": []}).criteria
    context = {
        "name": data["criteria_name"],
        "criteria": risk,
        "grid": grid(risk, tally(risk, ())),
        "lopa_rank": risk.ranks[risk.rank_index(risk.lopa_from_rank) or 0],
        "lopa_severity": risk.severity(risk.lopa_from_severity),
    }
    yield Part("Risk criteria", "hazop/report/criteria.html", context)


def worksheets(snapshot: Snapshot) -> Iterator[Part]:
    tree = Tree(snapshot["hazop"])
    common = {"tree": tree, "stages": stages_used(tree)}
    for index, tables in enumerate(_tables_in_parts(tree)):
        title = "" if index else "HAZOP worksheets"
        yield Part(
            title, "hazop/report/worksheets.html", {**common, "tables": tables, "first": not index}, landscape=True
        )


def _tables_in_parts(tree: Tree) -> Iterator[list[dict[str, Any]]]:
    """Small nodes share a part, and a large one is cut into several."""
    tables: list[dict[str, Any]] = []
    size = 0
    for node in tree.nodes:
        for index, ends in enumerate(list(chunks(leaves(node), LINES_IN_A_PART)) or [[]]):
            if tables and size + len(ends) > LINES_IN_A_PART:
                yield tables
                tables, size = [], 0
            tables.append({"node": node, "continued": index > 0, "lines": lines_of(tree, ends)})
            size += len(ends)
    if tables:
        yield tables


def recommendations(snapshot: Snapshot) -> Iterator[Part]:
    tree = Tree(snapshot["hazop"])
    lines = []
    for each in tree.recommendations.values():
        rows = tree.uses.get(each.id, [])
        ranks = [row.risk.rank for row in rows if row.risk.rank]
        lines.append(
            {
                "recommendation": each,
                "numbers": [row.number for row in rows[:NUMBERS_LISTED]],
                "more": max(len(rows) - NUMBERS_LISTED, 0),
                "rank": max(ranks, key=tree.criteria.ranks.index, default=None),
                "overdue": each.state in ("open", "accepted") and "" < each.due < snapshot["today"],
            }
        )
    for index, chunk in enumerate(list(chunks(lines, LINES_IN_A_PART)) or [[]]):
        yield Part(
            "" if index else "Recommendations", "hazop/report/recommendations.html", {"tree": tree, "lines": chunk}
        )
    if parked := tree.data["parked"]:
        yield Part("Parked questions", "hazop/report/parked.html", {"questions": parked})
