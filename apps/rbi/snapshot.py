"""An assessment's section of a snapshot: what it froze, what is open in it, and how two of them differ."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

from apps.core.models import Plant
from apps.core.snapshots import Approved, Difference, Drift, Line, OpenPoint, Section, Snapshot
from apps.core.wording import first_few
from apps.plants.models import Node
from apps.rbi import plan_words, summary
from apps.rbi.differences import differences
from apps.rbi.display import Units, category_of, grade_of, needs_of, title_of
from apps.rbi.drift import drift
from apps.rbi.evaluation import Evaluation, by_equipment
from apps.rbi.frozen import SECTION, outcome_of, url_of
from apps.rbi.models import Assessment
from apps.rbi.register import Record
from apps.rbi.selectors import evaluate_assessment
from safetycalc.base import to_json
from safetycalc.rbi.explain import METHOD, edition_of
from safetycalc.rbi.tables import SUPPLIED

# The working of one part fills three pages, so a report holds it for the governing parts of the worst equipment.
WORKED_EQUIPMENT = 10


class InspectionSection(Section):
    subject, name = "assessment", SECTION

    def build(self, row: Assessment, snapshot: Snapshot) -> Record:
        evaluation = evaluate_assessment(row)
        outcome = evaluation.outcome
        governing = [parts[0]["id"] for parts in by_equipment(outcome.results).values()][:WORKED_EQUIPMENT]
        return {
            "assessment": row.as_json(),
            "nodes": [node.name for node in Node.objects.filter(pk__in=row.nodes)],
            "on": outcome.on,
            "method": METHOD,
            "edition": edition_of(outcome.criteria),
            "table_sources": outcome.table_sources,
            "criteria": to_json(outcome.criteria),
            "register": evaluation.register.as_json(),
            "results": outcome.results,
            "empty": outcome.empty,
            "cautions": {key: to_json(found) for key in evaluation.prepared if (found := evaluation.cautions(key))},
            "worked": {key: _worked(evaluation, key, Units(row.units)) for key in governing},
        }

    def lines(self, snapshot: Snapshot) -> Iterator[Line]:
        units = Units(snapshot[SECTION]["assessment"]["units"])
        for result in snapshot[SECTION]["results"]:
            url = url_of(snapshot, "part", result["id"])
            yield Line(result["id"], title_of(result), _in_words(result, units), category_of(result), url)

    def open_points(self, snapshot: Snapshot) -> Iterator[OpenPoint]:
        section, outcome = snapshot[SECTION], outcome_of(snapshot)
        units, criteria_url = Units(section["assessment"]["units"]), url_of(snapshot, "criteria")
        for result in outcome.alarms:
            required = units.text("_mm", result["required_mm"])
            text = f"{title_of(result)} is at or under its required thickness of {required}."
            url = url_of(snapshot, "part", result["id"])
            yield OpenPoint(f"rbi-alarm:{result['id']}", text, url, basis=_basis([result]))
        if not outcome.results:
            yield OpenPoint("rbi-nothing", "The assessment covers no parts.")
        for row in outcome.empty:
            text = f"{row['tag']} has no parts, and is not assessed."
            yield OpenPoint(f"rbi-empty:{row['id']}", text, url_of(snapshot, "equipment", row["id"]))
        for key, parts in by_equipment(outcome.results).items():
            for code, text in _doubts(parts, section["cautions"], outcome.on):
                url = url_of(snapshot, "equipment", key)
                yield OpenPoint(f"rbi-{code}:{key}", f"{parts[0]['tag']}: {text}", url, basis=_basis(parts))
            yield from _plan_points(parts, url_of(snapshot, "equipment", key))
        if outcome.criteria.target_m2_per_year is None:
            yield OpenPoint("rbi-target", "The plant has no risk target, so the plan gives no grades.", criteria_url)
        if supplied := [name for name, source in outcome.table_sources.items() if source == SUPPLIED]:
            text = f"These tables come from secondary sources, not from the standard: {', '.join(supplied)}."
            yield OpenPoint("rbi-tables", text, criteria_url)

    def differences(self, before: Snapshot, after: Snapshot) -> Iterable[Difference]:
        return differences(before[SECTION], after[SECTION])

    def drift(self, plant: Plant, approved: Sequence[Approved], today: date) -> Iterable[Drift]:
        return drift(plant, approved, today)


def _basis(parts: list[Record]) -> str:
    return str(sorted((part["id"], part["thickness_now_mm"], part["due_on"], part["needs"]) for part in parts))


def _in_words(result: Record, units: Units) -> str:
    sentences = ["At or under its required thickness."] if result["alarm"] else []
    if result["thickness_now_mm"] is not None:
        now, required = (units.text("_mm", result[name]) for name in ("thickness_now_mm", "required_mm"))
        sentences.append(f"The wall is {now}; {required} is required.")
    if result["due_on"]:
        sentences.append(f"Inspect by {result['due_on']}. Grade: {grade_of(result)}.")
        first, *later = result["plan"]["inspections"]
        sentences += map(plan_words.instruction, first["how"] or ())
        sentences += [f"Then on {each['on']}, grade {plan_words.grade_asked(each)}." for each in later]
    return " ".join(sentences + ([f"Needs {needs_of(result)}."] if result["needs"] else []))


def _worked(evaluation: Evaluation, key: str, units: Units) -> Record:
    history = evaluation.prepared[key].history
    return {
        "steps": [asdict(units.step(step)) for step in evaluation.steps(key)],
        "trends": history.trends,
        "new": history.new,
    }


def _doubts(parts: list[Record], cautions: dict[str, Any], on: date) -> Iterator[tuple[str, str]]:
    """One line for each kind of doubt about a piece of equipment, however many of its parts share it."""
    if lacking := [part for part in parts if part["status"] != "complete"]:
        needs = {"needs": list(dict.fromkeys(need for part in lacking for need in part["needs"]))}
        yield "incomplete", f"the assessment of {_names(lacking)} is incomplete. It needs {needs_of(needs)}."
    if overdue := [part for part in parts if summary.is_overdue(part, on)]:
        yield "overdue", f"an inspection of {_names(overdue)} is overdue."
    worded = {
        "target-not-met": "the plan does not keep {} under the risk target until the plan date.",
        "plan-cut-short": "{} needs more inspections than a plan can list.",
        "overgraded": "an inspection of {} has a higher grade than its technique and coverage earn.",
        "no-corrosion": "the rate of {} is 0, so its 2016 thinning factor can never grow.",
        "allowable-over-yield": "the allowable stress of {} is above its yield strength.",
        "life-ends-in-plan": "the wall of {} reaches its required thickness before the plan date.",
        "reading-grew": "a reading of {} is thicker than the one before it.",
        "readings-differ": "a location of {} has different readings on one date.",
        "short-span": "a reading of {} shows a loss over too short a time to give a rate.",
        "location-new": "the last survey of {} has a new location and misses an old one.",
        "replacement-day": "thin readings of {} on the day of replacement are taken to be of the old wall.",
        "part-alike": "{} may be one part under several names.",
        "inspection-repeated": "an inspection of {} is entered more than once, and counts once.",
        "table-incomplete": "a replacement table does not cover all that {} may need.",
        "before-service": "readings of {} are older than its date in service, and are not used.",
        "inventory-too-small": "the inventory group holds less than the equipment of {}.",
        "stands-alone": "it is in no inventory group, so nothing is taken to feed a leak.",
    }
    for code, text in worded.items():
        if found := [part for part in parts if any(each["code"] == code for each in cautions.get(part["id"], ()))]:
            yield code, text.format(_names(found))


def _plan_points(parts: list[Record], url: str) -> Iterator[OpenPoint]:
    """Those that can arise with no class or turnaround entered hold up an approval only under strict review."""
    classed = any(part["plan"] and part["plan"]["pipe_class"] for part in parts)
    for code, applies, text, strict in (
        ("cannot-wait", plan_words.cannot_wait, "an inspection of {} cannot wait for a turnaround.", False),
        ("api-570", plan_words.beyond_api_570, "the plan of {} goes beyond API 570's interval.", not classed),
        ("pipe-class", plan_words.lacks_pipe_class, "{} has no class of pipe, so API 570 is not checked.", True),
        ("technique", plan_words.lacks_technique, "the plan of {} lacks a technique for a mechanism.", True),
    ):
        if found := list(filter(applies, parts)):
            basis = str(sorted((part["id"], [each["on"] for each in part["plan"]["inspections"]]) for part in found))
            words = f"{parts[0]['tag']}: {text.format(_names(found))}"
            yield OpenPoint(f"rbi-{code}:{parts[0]['equipment']}", words, url, strict, basis)


def _names(parts: list[Record]) -> str:
    names = sorted(part["name"] for part in parts)
    return first_few(names, 5)
