from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from apps.core.models import Plant
from apps.core.snapshots import Approved, Difference, Drift, Line, OpenPoint, Section, Snapshot
from apps.lopa import snapshot as lopa_snapshot
from apps.lopa.approved import as_submitted
from apps.sis.designs import device_pools, read_functions
from apps.sis.procedures.drift import unsigned_drift
from apps.sis.records import Evidence, items_of, pools_for
from apps.sis.selectors import functions_in, sizing, with_targets
from apps.sis.study.differences import differences
from apps.sis.study.drift import drift
from apps.sis.study.frozen import NAME, Frozen, frozen, function_url
from apps.sis.study.grounds import grounded
from apps.sis.study.open_points import open_points
from apps.sis.study.sharing import left_out
from apps.sis.targets import with_own_interval
from apps.sis.verification import assess
from apps.sis.wording import standing_text, target_text
from apps.studies.models import Study
from safetycalc.lopa.data import LopaData
from safetycalc.lopa.functions import claims, targets
from safetycalc.sif.assess import METHOD


class FunctionsSection(Section):
    subject = "study"
    name = NAME

    def build(self, row: Study, snapshot: Snapshot) -> dict[str, Any]:
        plant, rows = row.plant, functions_in(row)
        stored, drafts = read_functions(plant, rows), sizing(plant, rows)
        submitted = as_submitted(plant, drafts, str(row.pk), {function.id for function in stored})
        lopa = submitted.data
        sized = targets(lopa)
        functions = [with_own_interval(function, sized.get(function.id), lopa.boundary) for function in stored]
        pools = pools_for(functions, device_pools(plant))
        evidence = Evidence.read(plant, functions, pools)
        own = lopa_snapshot.frozen(snapshot["lopa"])
        return Frozen(
            method=METHOD,
            functions=tuple(assess(function, evidence.records_of(function)) for function in functions),
            claims=claims(replace(own, scenarios=tuple(each for each in own.scenarios if each.study == str(row.pk)))),
            pools={device: dict(pool) for device, pool in pools.items()},
            moving=_moving(lopa),
            item_ids=tuple(sorted(items_of(functions, {}))),
            shared=tuple(left_out(functions, with_targets(stored, drafts), submitted.faults)),
        ).as_json()

    def lines(self, snapshot: Snapshot) -> Iterable[Line]:
        for assessed in frozen(snapshot).functions:
            function = assessed.function
            text = "; ".join(filter(None, (function.title, f"target: {target_text(function)}")))
            result = standing_text(assessed)
            yield Line(function.id, function.name, text, result, function_url(snapshot, function.id))

    def open_points(self, snapshot: Snapshot) -> Iterable[OpenPoint]:
        section = frozen(snapshot)
        return grounded(open_points(snapshot, section), section)

    def differences(self, before: Snapshot, after: Snapshot) -> Iterable[Difference]:
        return differences(frozen(before), frozen(after))

    def drift(self, plant: Plant, approved: Sequence[Approved], today: date) -> Iterable[Drift]:
        sections = [(each, frozen(each.snapshot)) for each in approved if NAME in each.snapshot]
        return [*drift(plant, sections, today), *unsigned_drift(plant, sections, today)]

    def items_counted(self, snapshot: Snapshot) -> Iterable[str]:
        """Every tag of a device model that is used, and those whose failures set a target from another study."""
        section = snapshot[NAME]
        causes = (cause for scenario in section["moving"]["scenarios"] for cause in scenario["causes"])
        followed = {cause["tag"]["id"] for cause in causes if cause["tag"] and cause["basis"] == "record"}
        return followed.union(*section["pools"].values())


def _moving(lopa: LopaData) -> LopaData:
    """The part of a LOPA that records can change: every scenario of a function that has one such cause."""
    ids = {each.function for each in lopa.scenarios if any(cause.basis != "assumed" for cause in each.causes)}
    return LopaData(
        scenarios=tuple(each for each in lopa.scenarios if each.function in ids),
        functions={key: function for key, function in lopa.functions.items() if key in ids},
        boundary=lopa.boundary,
        best_pfd={},
    )
