"""From a part's records to the method's inputs, or to the list of what is still needed."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from pydantic import ValidationError

from apps.rbi.register import Record, day
from safetycalc.base import FieldError, Step, Term, errors_by_field
from safetycalc.rbi.assessment import check_part
from safetycalc.rbi.inputs import EXTERNAL, Part, Wall
from safetycalc.rbi.readings import Reading, WallHistory, wall_history, years_between
from safetycalc.rbi.screening import MECHANISMS
from safetycalc.rbi.tables import Tables
from safetycalc.rbi.wall import WallDesign, required_thickness

T = TypeVar("T")

_NEEDED_OF_EQUIPMENT = {
    "component": "kind of equipment",
    "diameter_mm": "diameter of the equipment",
    "material": "material",
    "fluid": "fluid",
    "phase": "phase",
    "pressure_kpa_g": "operating pressure",
    "temperature_c": "operating temperature",
    "component_kg": "mass of fluid",
    "detection": "detection",
    "isolation": "isolation",
}
_NEEDED_OF_STEEL = {
    "yield_mpa": "yield strength",
    "tensile_mpa": "tensile strength",
    "allowable_stress_mpa": "allowable stress",
}
_SERVICE = ("material", "conditions", "ph", "hydrogen_kpa_a", "minimum_design_c", "lowest_c", "highest_c")
_SAME_OF_EQUIPMENT = (*(name for name in _NEEDED_OF_EQUIPMENT if name != "material"), "inventory_kg", "mitigation")
_SAME_OF_PART = ("injection_point", "uninspected_dead_leg", "monitoring_factor")


@dataclass
class Prepared:
    """As much as the records allow: a history, then a wall, then a whole case. `gaps` says what stops the rest."""

    equipment: Record
    part: Record
    history: WallHistory
    required_mm: float | None = None
    wall: Wall | None = None
    case: Part | None = None
    gaps: list[str] = field(default_factory=list)
    repeated_inspections: Sequence[Record] = ()

    def has(self, needed: dict[str, Any]) -> bool:
        lacking = [name for name, value in needed.items() if value is None or value == ""]
        self.gaps += [name for name in lacking if name not in self.gaps]
        return not lacking

    def attempt(self, work: Callable[[], T]) -> T | None:
        try:
            return work()
        except (FieldError, ValidationError) as error:
            self.gaps += [f"a valid {name} ({why[0].rstrip('.')})" for name, why in errors_by_field(error).items()]
            return None

    def required_step(self) -> Step | None:
        part, equipment = self.part, self.equipment
        if (entered := part["required_mm"]) is not None:
            terms = (Term("required", entered, "mm", part["required_source"]),)
            return Step("Required thickness", "entered", entered, "mm", terms)
        shares_diameter = part["shape"] in ("shell", "head")
        needed = {
            "shape": part["shape"],
            "diameter of the part": part["diameter_mm"] or (equipment["diameter_mm"] if shares_diameter else None),
            "corrosion allowance": part["allowance_mm"],
            "design pressure": equipment["design_pressure_kpa_g"],
            "allowable stress": part["allowable_stress_mpa"],
            "joint efficiency": part["joint_efficiency"],
        }
        if not self.has(needed):
            return None
        design = dict(zip(WallDesign.model_fields, (*needed.values(), part["head_factor"]), strict=True))
        return self.attempt(lambda: required_thickness(WallDesign(**design)))


def prepare(
    equipment: Record,
    part: Record,
    *,
    readings: Sequence[Reading],
    entries: Sequence[Record],
    inspections: Sequence[Record],
    management_score: float | None,
    tables: Tables,
    on: date,
    needs_steel: bool = False,
) -> Prepared:
    """One part as it stood `on` a date. `entries` and `inspections` are its own and its whole equipment's."""
    replaced_on = day(part["replaced_on"])
    replaced = replaced_on is not None and replaced_on <= on
    new_on = replaced_on if replaced else day(equipment["in_service_on"])
    prepared = Prepared(equipment, part, WallHistory((), None))
    if step := prepared.required_step():
        prepared.required_mm = float(step.value)  # type: ignore[arg-type]
    prepared.history = wall_history(
        (reading for reading in readings if reading.taken_on <= on),
        new_on=new_on if new_on and new_on <= on else None,
        nominal_mm=part["nominal_mm"],
        entered_mm_per_year=part["corrosion_mm_per_year"],
        required_mm=prepared.required_mm,
        replaced=replaced,
    )
    # An inspection on the day of a replacement is taken to be the one that condemned the old wall.
    of_this_wall = [row for row in inspections if not replaced or row["done_on"] != part["replaced_on"]]
    counted = _Counted(of_this_wall, new_on, on)
    prepared.repeated_inspections = counted.repeated
    wall = _wall(prepared, on)
    needed = {label: equipment[name] for name, label in _NEEDED_OF_EQUIPMENT.items()}
    if equipment["inventory_group"]:
        needed["mass of the inventory group"] = equipment["inventory_kg"]
    if needs_steel:
        needed |= {label: part[name] for name, label in _NEEDED_OF_STEEL.items()}
    if prepared.has(needed | {"management score of the plant": management_score}) and wall:
        values = wall | _damage(prepared, entries, counted) | _process(equipment, part)
        values["management_score"] = management_score
        if needs_steel:
            values["steel"] = _steel(part)
        if not prepared.gaps:
            prepared.case = prepared.attempt(lambda: _checked(Part(**values), tables))
    if wall:
        prepared.wall = prepared.case or prepared.attempt(lambda: Wall(**wall))
    return prepared


def _checked(case: Part, tables: Tables) -> Part:
    check_part(case, tables)
    return case


def _wall(prepared: Prepared, on: date) -> Record | None:
    history, allowance = prepared.history, prepared.part["allowance_mm"]
    if not history.has_rate:
        prepared.gaps.append("corrosion rate" if history.trends else "thickness readings")
    if not prepared.has({"corrosion allowance": allowance}) or not history.has_rate or not prepared.required_mm:
        return None
    first, *others = (
        {
            "location": trend.location,
            "thickness_mm": trend.thickness_mm,
            "corrosion_mm_per_year": trend.rate,
            "years_since_reading": years_between(trend.taken_on, on),
        }
        for trend in history.contenders()
    )
    return {**first, "other_locations": others, "required_mm": prepared.required_mm, "allowance_mm": allowance}


class _Counted:
    """The inspections that earn credit: of grade A to D, since the part was new, and not after the date.

    Those of one day for one mechanism are one inspection: the part's own before its equipment's, then the lowest grade.
    """

    def __init__(self, inspections: Sequence[Record], new_on: date | None, on: date) -> None:
        self.new_on, self.on = new_on, on
        start, end = (new_on or date.min).isoformat(), on.isoformat()
        once: dict[tuple[str, str], Record] = {}
        self.repeated: list[Record] = []
        for row in sorted(inspections, key=lambda row: (row["part"] is not None, row["grade"]), reverse=True):
            if start <= row["done_on"] <= end and once.setdefault((row["done_on"], row["mechanism"]), row) is not row:
                self.repeated.append(row)
        self.rows = [row for row in once.values() if row["grade"] != "E"]

    def grades(self, mechanism: str) -> dict[str, int]:
        return Counter(row["grade"] for row in self.rows if row["mechanism"] == mechanism)

    def years_since(self, mechanisms: Sequence[str], otherwise: date | None) -> float | None:
        """Years since the last inspection for any of these, or since `otherwise` if that is later."""
        days = [day(row["done_on"]) for row in self.rows if row["mechanism"] in mechanisms]
        last = max(filter(None, (*days, otherwise)), default=None)
        return None if last is None else max(0.0, years_between(last, self.on))


def _damage(prepared: Prepared, entries: Sequence[Record], counted: _Counted) -> Record:
    trends = prepared.history.trends
    # A survey counts as an inspection for the dates only once it has covered every location.
    surveyed_on, first_on = min(trend.taken_on for trend in trends), min(trend.points[0][0] for trend in trends)
    values: Record = {
        "inspections": counted.grades("thinning"),
        "years_since_inspection": counted.years_since(["thinning"], surveyed_on),
        "years_since_external_inspection": counted.years_since(EXTERNAL, counted.new_on or first_on),
        "external": [],
        "cracking": [],
        "entered": [],
    }
    own_last = sorted(entries, key=lambda entry: entry["part"] is not None)
    for mechanism, entry in {entry["mechanism"]: entry for entry in own_last}.items():
        model = MECHANISMS[mechanism].model
        given: Record = {"mechanism": mechanism}
        if model == "entered":
            given |= {"factor": entry["factor"], "source": entry["source"]}
        elif model == "external":
            given |= {"corrosion_mm_per_year": entry["corrosion_mm_per_year"], "inspections": counted.grades(mechanism)}
        else:
            years = 0.0 if entry["susceptibility"] == "none" else counted.years_since([mechanism], counted.new_on)
            prepared.has({"date in service": years})
            given |= {"susceptibility": entry["susceptibility"], "years_since_inspection": years}
            given["inspections"] = counted.grades(mechanism)
        values[model].append(given)
    return values


def _steel(part: Record) -> Record:
    strengths = {name: part[name] for name in ("yield_mpa", "tensile_mpa")}
    return strengths | {"allowable_mpa": part["allowable_stress_mpa"], "confidence": part["rate_confidence"]}


def _process(equipment: Record, part: Record) -> Record:
    values = {name: equipment[name] for name in _SAME_OF_EQUIPMENT} | {name: part[name] for name in _SAME_OF_PART}
    pipe = part["shape"] == "pipe" or equipment["component"].endswith("pipe")
    values["service"] = {name: equipment[name] for name in _SERVICE} | {"pipe": pipe}
    if equipment["pipe_class"]:
        values["pipe_class"] = int(equipment["pipe_class"])
    if equipment["toxic_fluid"]:
        values["toxic"] = {"fluid": equipment["toxic_fluid"], "mass_fraction": equipment["toxic_fraction"]}
    return values
