"""A plant's equipment and records as plain data: the same whether read from the database or from a snapshot."""

from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, Self

from safetycalc.rbi.inputs import LEVELS, Criteria
from safetycalc.rbi.readings import Reading
from safetycalc.rbi.tables import Tables, standard_tables
from safetycalc.rbi.techniques import Technique, techniques_in_use

Record = dict[str, Any]
"""A row's fields as JSON holds them: ids and dates are text."""

INTERVAL_FIELDS = {level: f"{level.replace('-', '_')}_interval_years" for level in LEVELS}
COVERAGE_FIELDS = tuple(f"grade_{grade}_percent" for grade in "abcd")


@dataclass(frozen=True)
class Register:
    """`readings` holds those in use, by part. Equipment also carries its tag, node and inventory."""

    policy: Record | None
    tables: list[Record]
    equipment: list[Record]
    parts: list[Record]
    entries: list[Record]
    inspections: list[Record]
    readings: dict[str, list[Reading]]
    set_aside: list[Record] = field(default_factory=list)
    # The plant's own rows, and the turnarounds that its plan is fitted to.
    techniques: list[Record] = field(default_factory=list)
    turnarounds: list[Record] = field(default_factory=list)
    # By part, the dates whose readings with no location differ and were not entered together. A snapshot keeps the
    # warning in their stead.
    reentered: dict[str, list[date]] = field(default_factory=dict)

    @property
    def management_score(self) -> float | None:
        return self.policy["management_score"] if self.policy else None

    def as_json(self) -> Record:
        readings = {
            part: [[taken_on.isoformat(), thickness, location] for taken_on, thickness, location in rows]
            for part, rows in self.readings.items()
        }
        kept = (each.name for each in fields(self) if each.name != "reentered")
        return {name: getattr(self, name) for name in kept} | {"readings": readings}

    @classmethod
    def from_json(cls, data: Record) -> Self:
        readings = {
            part: [Reading(date.fromisoformat(taken_on), thickness, location) for taken_on, thickness, location in rows]
            for part, rows in data["readings"].items()
        }
        return cls(**{**data, "readings": readings})


def criteria_of(policy: Record | None) -> Criteria:
    if policy is None:
        return Criteria()
    same = ("factor_edges", "area_edges_m2", "levels", "target_m2_per_year", "plan_years", "thinning_edition")
    intervals = {level: policy[name] for level, name in INTERVAL_FIELDS.items()}
    return Criteria(**{name: policy[name] for name in same}, interval_years=intervals)


def tables_of(replacements: list[Record]) -> Tables:
    tables = standard_tables()
    for table in replacements:
        tables = tables.replaced(table["name"], table["rows"], table["source"])
    return tables


def technique_of(row: Record) -> Technique:
    least = tuple(row[name] for name in COVERAGE_FIELDS)
    return Technique(row["mechanism"], row["side"], row["name"], least, row["coverage_of"])


def techniques_of(own: list[Record]) -> list[Technique]:
    return techniques_in_use([technique_of(row) for row in own])


def day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
