"""A register assessed on one date. Pages, exports, snapshots and drift all show these results."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from apps.rbi import findings
from apps.rbi.grading import overgraded
from apps.rbi.planning import Planner
from apps.rbi.preparation import Prepared, prepare
from apps.rbi.register import Record, Register, criteria_of, day, tables_of
from apps.rbi.twins import pooled_readings, twins_of
from safetycalc.base import Caution, Step
from safetycalc.rbi.assessment import assess_parts, finite
from safetycalc.rbi.explain import cautions, explain_part
from safetycalc.rbi.inputs import LEVELS, Criteria
from safetycalc.rbi.readings import Trend
from safetycalc.rbi.screening import MECHANISMS
from safetycalc.rbi.steps import wall_steps
from safetycalc.rbi.wall import Walls

_FIGURES = (
    "art", "damage_factor", "pof_per_year", "damage_area_m2", "injury_area_m2", "consequence_area_m2",
    "risk_m2_per_year", "category", "level", "interval_years", "due_reason", "grade", "meets_target", "inspect_for",
    "risk_by_year", "planned_risk_by_year",
)  # fmt: skip
_DATES = {"due_on": "due_years", "external_due_on": "external_due_years", "crosses_target_on": "target_crossed_years"}


@dataclass(frozen=True)
class Outcome:
    """An evaluation's results without its working. `empty` is the equipment that has no parts, and so no results.

    `doubts` says in a few words, by part, why its readings may not mean what they seem to.
    """

    on: date
    criteria: Criteria
    table_sources: dict[str, str]
    management_score: float | None
    results: list[Record]
    empty: list[Record]
    doubts: dict[str, str] = field(default_factory=dict)

    @property
    def alarms(self) -> list[Record]:
        return [result for result in self.results if result["alarm"]]


class Evaluation:
    """`results` has a record for each part, the worst first.

    A part's `status` is `complete`; `incomplete`, when a mechanism has no factor and the risk is a lower bound;
    or `unassessed`, when data are missing and there is no risk at all. `needs` says what is lacking.
    """

    def __init__(self, register: Register, on: date) -> None:
        self.register, self.on = register, on
        self._planner, self.tables = Planner(register, on), tables_of(register.tables)
        self.criteria = criteria_of(register.policy).model_copy(update={"turnaround_years": self._planner.starts})
        self._inspections = _by_owner(register.inspections)
        self._twins = twins_of(register.parts)
        self.prepared = {each.part["id"]: each for each in self._prepare()}
        walls = {key: each.wall for key, each in self.prepared.items() if each.wall}
        cases = {key: each.case for key, each in self.prepared.items() if each.case}
        self._wall_index, self._case_index = _positions(walls), _positions(cases)
        self._walls = Walls(list(walls.values()))
        self._assessed = assess_parts(list(cases.values()), self.criteria, self.tables)
        self.results = sorted(map(self._result, self.prepared.values()), key=rank)

    @property
    def outcome(self) -> Outcome:
        register, used = self.register, {part["equipment"] for part in self.register.parts}
        empty = [{"id": row["id"], "tag": row["tag"]} for row in register.equipment if row["id"] not in used]
        doubts = findings.doubts_in_brief({key: [each.code for each in self._of_records(key)] for key in self.prepared})
        return Outcome(
            self.on, self.criteria, dict(self.tables.sources), register.management_score, self.results, empty, doubts
        )

    def result(self, part_id: str) -> Record:
        return next(result for result in self.results if result["id"] == part_id)

    def steps(self, part_id: str) -> list[Step]:
        """All the working of one part, as far as its data go."""
        prepared = self.prepared[part_id]
        history = prepared.history
        steps = [step] if (step := prepared.required_step()) else []
        steps += map(history.rate_step, history.contenders())
        if prepared.case:
            steps += explain_part(self._assessed, self._case_index[part_id]).steps
        elif prepared.wall:
            steps += wall_steps(self._walls, self._wall_index[part_id], prepared.wall)
        return steps

    def cautions(self, part_id: str) -> list[Caution]:
        """Doubts about one part, besides its alarm and what it lacks."""
        prepared = self.prepared[part_id]
        found, since = self._of_records(part_id), day(prepared.equipment["in_service_on"])
        if since and any(reading.taken_on < since for reading in self.register.readings.get(part_id, ())):
            found.append(
                Caution("before-service", f"Readings from before it went into service, on {since}, are not used.")
            )
        if (index := self._case_index.get(part_id)) is not None:
            figures = self._assessed.figures(index)
            # That one is about a single inspection, and the plan holds more.
            found += (each for each in cautions(self._assessed, index, figures) if each.code != "target-not-met")
            if not figures.schedule_meets_target:
                found.append(Caution("target-not-met", "Inspection alone cannot keep the risk under the target."))
            inspections = self._inspections[prepared.part["equipment"]] + self._inspections[part_id]
            found += overgraded(self._planner.techniques, inspections, prepared.part["local_thinning"])
            found += findings.of_tables(prepared, self.tables, self.criteria)
            if not prepared.equipment["inventory_group"]:
                found.append(
                    Caution("stands-alone", "The equipment is in no inventory group, so nothing feeds a leak.")
                )
        return [caution for caution in found if caution.code not in ("below-required", "incomplete")]

    def _of_records(self, part_id: str) -> list[Caution]:
        prepared, reentered = self.prepared[part_id], self.register.reentered.get(part_id, ())
        return [*prepared.history.cautions(), *findings.of_records(prepared, self._twins.get(part_id, ()), reentered)]

    def _prepare(self) -> Iterable[Prepared]:
        register = self.register
        equipment = {row["id"]: row for row in register.equipment}
        entries, inspections = _by_owner(register.entries), self._inspections
        readings = pooled_readings(register)
        for part in register.parts:
            yield prepare(
                equipment[part["equipment"]],
                part,
                readings=readings.get(part["id"], ()),
                entries=entries[part["equipment"]] + entries[part["id"]],
                inspections=inspections[part["equipment"]] + inspections[part["id"]],
                management_score=register.management_score,
                tables=self.tables,
                on=self.on,
                needs_steel=self.criteria.thinning_edition == "2016",
            )

    def _result(self, prepared: Prepared) -> Record:
        part, equipment, trends = prepared.part, prepared.equipment, prepared.history.trends
        result = {
            "id": part["id"],
            "name": part["name"],
            "equipment": equipment["id"],
            "tag": equipment["tag"],
            "node": equipment["node"],
            "status": "unassessed",
            "needs": list(prepared.gaps),
            "missing": (),
            "required_mm": prepared.required_mm,
            **_at_location(trends[0] if trends else None),
            "thickness_now_mm": None,
            "thinnest_now_mm": None,
            "remaining_life_years": None,
            **dict.fromkeys((*_FIGURES, *_DATES, "plan")),
        }
        # A reading under the limit is an alarm whatever else is missing.
        result["alarm"] = bool(trends and prepared.required_mm and trends[0].thickness_mm <= prepared.required_mm)
        if (index := self._wall_index.get(part["id"])) is not None:
            walls = self._walls
            life, at = walls.remaining_life.item(index), walls.governing(index)
            result |= _at_location(prepared.history.contenders()[at])
            result["thickness_now_mm"] = walls.location_mm.item(walls.starts[index] + at)
            result |= {"thinnest_now_mm": walls.now_mm.item(index), "remaining_life_years": finite(life)}
            result["alarm"] = life == 0
        if prepared.case:
            found = self._assessed.figures(self._case_index[part["id"]])
            figures = vars(found)
            result["plan"] = self._planner.plan(equipment, part, prepared.case, found, self.criteria.plan_years)
            result |= {name: figures[name] for name in _FIGURES}
            result |= {name: self._planner.day(figures[years]) for name, years in _DATES.items()}
            result["status"] = "complete" if figures["complete"] else "incomplete"
            result["missing"] = figures["missing"]
            result["needs"] = [f"a factor for {mechanism_name(key)}" for key in figures["missing"]]
            if lacking := findings.tables_needed(prepared, figures["art"], self.tables, self.criteria):
                result |= {"status": "incomplete", "needs": result["needs"] + lacking}
        return result


def _at_location(trend: Trend | None) -> Record:
    if trend is None:
        return {"location": "", "reading_mm": None, "read_on": None, "rate_mm_per_year": None}
    read = {"reading_mm": trend.thickness_mm, "read_on": trend.taken_on.isoformat()}
    return {"location": trend.location, **read, "rate_mm_per_year": trend.rate}


def rank(result: Record) -> tuple[object, ...]:
    """Alarms, then by level and risk, then by life; what could not be assessed comes last."""
    level = LEVELS.index(result["level"]) if result["level"] else -1
    life = math.inf if result["remaining_life_years"] is None else result["remaining_life_years"]
    return not result["alarm"], -level, -(result["risk_m2_per_year"] or 0), life, result["tag"], result["name"]


def by_equipment(results: Sequence[Record]) -> dict[str, list[Record]]:
    """Each piece of equipment's parts, in the order of `results`: the first one governs."""
    grouped = defaultdict(list)
    for result in results:
        grouped[result["equipment"]].append(result)
    return dict(grouped)


def mechanism_name(key: str) -> str:
    """As it stands inside a sentence."""
    name = MECHANISMS[key].name
    return name if name[1].isupper() else name[0].lower() + name[1:]


def _positions(keys: Iterable[str]) -> dict[str, int]:
    return {key: index for index, key in enumerate(keys)}


def _by_owner(rows: list[Record]) -> defaultdict[str, list[Record]]:
    owned = defaultdict(list)
    for row in rows:
        owned[row["part"] or row["equipment"]].append(row)
    return owned
