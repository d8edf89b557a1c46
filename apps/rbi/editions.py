"""What switching the plant's thinning factor to the other edition would change."""

from collections import Counter
from dataclasses import dataclass, replace

from apps.core.models import Plant
from apps.rbi.evaluation import Evaluation
from apps.rbi.register import Record
from apps.rbi.selectors import load
from safetycalc.rbi.inputs import LEVELS

CHANGES = {
    "unassessed": "No longer assessed",
    "higher": "Higher risk level",
    "lower": "Lower risk level",
    "sooner": "Due sooner",
    "later": "Due later",
    "plan": "Other grades or number of inspections",
    "category": "Other category",
    "assessed": "Now assessed",
}


@dataclass(frozen=True)
class Switched:
    """One part under today's edition and the other. `changes` has keys of `CHANGES`."""

    before: Record
    after: Record
    changes: list[str]


@dataclass(frozen=True)
class Switch:
    edition: str
    parts: list[Switched]

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(change for part in self.parts for change in part.changes)
        return {change: found[change] for change in CHANGES}


def preview_switch(plant: Plant) -> Switch:
    """For a plant that has its criteria. The parts that change most come first."""
    register, today = load(plant), plant.today()
    policy = register.policy or {}
    other = "2016" if policy["thinning_edition"] == "2008" else "2008"
    switched = Evaluation(replace(register, policy=policy | {"thinning_edition": other}), today)
    after = {result["id"]: result for result in switched.results}
    pairs = ((result, after[result["id"]]) for result in Evaluation(register, today).results)
    parts, order = [Switched(*pair, _changes(*pair)) for pair in pairs], list(CHANGES)
    return Switch(other, sorted(parts, key=lambda part: min(map(order.index, part.changes), default=len(order))))


def _changes(before: Record, after: Record) -> list[str]:
    if not before["plan"] or not after["plan"]:
        return ["unassessed"] if before["plan"] else ["assessed"] if after["plan"] else []
    rise = LEVELS.index(after["level"]) - LEVELS.index(before["level"])
    was, now = ([(each["grade"], each["routine"]) for each in part["plan"]["inspections"]] for part in (before, after))
    found = {
        "higher": rise > 0,
        "lower": rise < 0,
        "sooner": after["due_on"] < before["due_on"],
        "later": after["due_on"] > before["due_on"],
        "plan": was != now,
        "category": before["category"] != after["category"],
    }
    return [change for change, holds in found.items() if holds]
