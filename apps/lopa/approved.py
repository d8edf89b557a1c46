"""Parts of approved revisions. What is submitted counts other studies' scenarios as they were approved."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from pydantic import TypeAdapter

from apps.core.models import Plant
from apps.core.snapshots import Approved, Snapshot, approved_in
from apps.lopa.loading.records import Records
from safetycalc.lopa.data import LopaData

_DATA = TypeAdapter(LopaData)


def functions_sized(revision: Approved) -> set[str]:
    scenarios = revision.snapshot["lopa"]["data"]["scenarios"]
    return {each["function"] for each in scenarios if each["function"] and each["study"] == revision.subject_id}


def sizing_of(revision: Approved, function_ids: Collection[str]) -> LopaData:
    """The revision's own scenarios for these functions. Only they are parsed."""
    data = revision.snapshot["lopa"]["data"]
    own = [
        each for each in data["scenarios"] if each["function"] in function_ids and each["study"] == revision.subject_id
    ]
    functions = {each["function"]: data["functions"].get(each["function"]) for each in own}
    known = {key: function for key, function in functions.items() if function}
    return _DATA.validate_python({"scenarios": own, "functions": known, "boundary": data["boundary"]})


def event_of(snapshot: Snapshot, scenario_id: str) -> LopaData | None:
    """One of a snapshot's own scenarios, with those that end in its event. Only they are parsed."""
    data, results = snapshot["lopa"]["data"], snapshot["lopa"]["results"]
    if scenario_id not in results:
        return None
    wanted = (results[scenario_id]["event"] or {}).get("scenarios", [scenario_id])
    own = [each for each in data["scenarios"] if each["id"] in wanted]
    layers = (layer for each in own for cause in each["causes"] for layer in cause["layers"])
    used = {each["function"] for each in (*own, *layers)}
    functions = {key: function for key, function in data["functions"].items() if key in used}
    return _DATA.validate_python({"scenarios": own, "functions": functions, "boundary": data["boundary"]})


@dataclass(frozen=True)
class Submitted:
    data: LopaData
    # Why a study's approved revision could not be read. Its draft then stands in.
    faults: list[str]


def as_submitted(plant: Plant, draft: LopaData, study_id: str, function_ids: Collection[str]) -> Submitted:
    """The draft with the other studies' scenarios for these functions as approved, at today's rates."""
    if not function_ids:
        return Submitted(draft, [])
    approved, faults = approved_in(plant, "study", but_for=study_id)
    theirs = [sizing_of(revision, function_ids) for revision in approved]
    records = Records(plant, theirs)
    scenarios = [each for each in draft.scenarios if each.study == study_id or each.study in faults]
    scenarios += [scenario for data in theirs for scenario in records.applied(data).scenarios]
    functions = {key: function for data in theirs for key, function in data.functions.items()} | draft.functions
    return Submitted(replace(draft, scenarios=tuple(scenarios), functions=functions), list(faults.values()))
