"""What changed in a HAZOP between two snapshots. Rows are matched by id, so renumbering is no difference."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from apps.core.snapshots import Difference
from apps.hazop.ranking import STAGES, StageRisk
from apps.hazop.tree import HazopRow, Tree

_RANK = "Rank"


class _Entry(NamedTuple):
    where: str
    summary: str
    facts: Mapping[str, object]
    # The row above it, and how to name that.
    parent: tuple[str, str] = ("", "")
    high: bool = False


def differences(before: Tree, after: Tree) -> Iterator[Difference]:
    old, new = dict(_entries(before)), dict(_entries(after))
    for pk, entry in new.items():
        if pk not in old:
            yield Difference(entry.where, "Added", after=entry.summary, important=entry.high)
            continue
        was = old[pk]
        if was.parent[0] != entry.parent[0]:
            yield Difference(entry.where, "Moved", was.parent[1], entry.parent[1])
        for name, value in entry.facts.items():
            if _identity(value) != _identity(was.facts[name]):
                important = name.startswith(_RANK) or name in ("Needs LOPA", "Risk criteria")
                yield Difference(entry.where, name, _words(was.facts[name]), _words(value), important)
    for pk, entry in old.items():
        if pk not in new:
            yield Difference(entry.where, "Removed", before=entry.summary, important=entry.high)


def _identity(value: object) -> object:
    """A list of shared rows differs when its members do. Their rewording is reported once, at the shared row."""
    return set(value) if isinstance(value, dict) else value


def _words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "; ".join(value.values()) if isinstance(value, dict) else str(value or "")


def _entries(tree: Tree) -> Iterator[tuple[str, _Entry]]:
    yield from _front_matter(tree)
    for node in tree.nodes:
        facts: dict[str, object] = {
            "Name": node.name,
            "Design intent": node.intent,
            "Design conditions": node.design_conditions,
            "Operating conditions": node.operating_conditions,
            "Drawings": node.drawings,
            "Notes": node.notes,
        }
        yield node.id, _Entry(f"Node {node.number}", node.name, facts)
    for deviation in tree.deviations():
        facts = {
            "Text": deviation.text,
            "Tag": tree.tags.get(deviation.item_id or ""),
            "No credible cause": deviation.no_credible_cause,
            "Evidence": deviation.evidence,
            "Notes": deviation.notes,
        }
        parent = (deviation.node.id, deviation.node.name)
        yield deviation.id, _Entry(f"Deviation {deviation.number}", deviation.text, facts, parent)
    for cause in tree.causes():
        tag = tree.tags.get(cause.item_id or "")
        facts = {"Text": cause.text, "Tag that fails": tag, "Likelihood": cause.likelihood, "Notes": cause.notes}
        yield cause.id, _Entry(f"Cause {cause.number}", cause.text, facts, (cause.deviation.id, cause.deviation.text))
    for row in tree.rows():
        parent = (row.cause.id, row.cause.text)
        yield row.id, _Entry(f"Row {row.number}", row.text, _row_facts(tree, row), parent, row.risk.needs_lopa)
    for pk, safeguard in tree.safeguards.items():
        tags = {item: tree.tags[item] for item in safeguard.items}
        facts = {"Text": safeguard.text, "Kind": safeguard.kind, "Tags": tags}
        yield pk, _Entry("Safeguard", safeguard.text, facts)
    for pk, each in tree.recommendations.items():
        facts = {"Text": each.text, "Owner": each.owner, "Due": each.due, "State": each.state, "Reason": each.reason}
        yield pk, _Entry(f"Recommendation R{each.number}", each.text, facts | {"Reference": each.reference})


def _row_facts(tree: Tree, row: HazopRow) -> dict[str, object]:
    facts: dict[str, object] = {"Text": row.text, "Needs LOPA": row.risk.needs_lopa}
    for stage, title in STAGES.items():
        risk = row.risk.stages[stage]
        facts[f"{_RANK} {title.lower()}"] = risk.rank and risk.rank.name
        facts[f"Severity and likelihood {title.lower()}"] = _codes(risk)
    facts["Safeguards"] = {pk: tree.safeguards[pk].text for pk in row.safeguards}
    facts["Recommendations"] = {pk: f"R{tree.recommendations[pk].number}" for pk in row.recommendations}
    return facts | {"Notes": row.notes}


def _codes(risk: StageRisk) -> str:
    codes = [*risk.severities.items(), ("likelihood", risk.likelihood)]
    return ", ".join(f"{name} {code}" for name, code in codes if code)


def _front_matter(tree: Tree) -> Iterator[tuple[str, _Entry]]:
    study, version = tree.data["study"], tree.data["criteria_name"]
    facts = {
        "Name": study["name"],
        "Document number": study["number"],
        "Scope": study["scope"],
        "Risk criteria": version,
    }
    yield "study", _Entry("Study", study["name"], facts)
    names = {member["id"]: member["name"] for member in tree.data["team"]}
    for key, label, fields in (
        ("team", "Team member", ("name", "role", "company")),
        ("meetings", "Meeting", ("date", "notes")),
        ("drawings", "Drawing", ("number", "title", "revision")),
        ("parked", "Parked question", ("text", "owner", "answer", "closed")),
    ):
        for each in tree.data[key]:
            facts = {name.capitalize(): each[name] for name in fields}
            facts["Attended"] = {pk: names[pk] for pk in each.get("attended", ())}
            where = label if key == "parked" else f"{label} {each[fields[0]]}"
            yield each["id"], _Entry(where, each[fields[0]], facts)
