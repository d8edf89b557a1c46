"""A plant's SIFs as a sheet, with a line for each vote over channels, that imports as a list of SIFs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, get_args

from apps.core.models import Plant
from apps.core.spreadsheets import Column, Sheet
from apps.exchange.kinds._function_cells import NO_TAG, parse_channels
from apps.exchange.kinds._function_columns import LABELS, ROLES
from apps.exchange.kinds._function_model import grid
from apps.sis.data import FunctionData, GroupData, PartData, Stage, TestKind
from apps.sis.models import COVERAGES, Subsystem
from apps.sis.selectors import load
from apps.sis.verification import verify_design
from apps.sis.wording import model_text, percentage, target_text, testing_lines, verdict_text
from safetycalc.sif.inputs import VOTES

_MODEL = ("beta", "beta_d", *COVERAGES, "mission_h", "partial_test_interval_h", "mttr_h", "mrt_h", "common_cause")
# The import leaves these out. They say in words what follows from the rest, or what a list cannot hold.
_IN_WORDS = {
    **{"Held to": 22, "Verified as": 28, "Stands for": 28, "Made up of": 45},
    **{"Failure and repair": 24, "Coverage and mission": 45},
}
_WIDTHS = {"name": 14, "description": 40, "node": 22, "trip_point": 18, "action": 18}
_ALWAYS = {*_WIDTHS, "state", *(role + aspect for role in ROLES for aspect in ("", "_vote", "_device", "_interval"))}


def function_sheet(plant: Plant) -> Sheet:
    """Columns that no SIF has anything for are left out."""
    names = {str(pk): name for pk, name in Subsystem.objects.filter(plant=plant).values_list("pk", "name")}
    lines = [line for function in load(plant) for line in _lines(function, names)]
    used = _ALWAYS.union(key for line in lines for key, value in line.items() if value not in (None, ""))
    keys = [key for key in LABELS if key in used]
    keys[4:4] = _IN_WORDS
    return Sheet("SIFs", list(map(_column, keys)), [list(map(line.get, keys)) for line in lines], fixed_columns=1)


def _column(key: str) -> Column:
    if key in _IN_WORDS:
        return Column(key, _IN_WORDS[key])
    suffix = " tags" if key in ROLES else " (h)" * key.endswith(("_h", "_interval"))
    is_long = key in ROLES or key.endswith(("_device", "_coverage", "_reason"))
    return Column(LABELS[key] + suffix, _WIDTHS.get(key, 28 if is_long else 12))


def _lines(function: FunctionData, names: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    entered = function.entered
    first = {
        **{"description": function.title, "state": function.state, "node": function.node},
        **{"Held to": target_text(function), "Verified as": verdict_text(function, verify_design(function))},
        **{"target_sil": entered.sil, "required_pfd": entered.required_pfd},
        "mode": "high demand" if entered.high_demand else None,
    }
    stages = function.stages
    listable = {role for role in ROLES if _is_listable([stage for stage in stages if stage.role == role])}
    lines = [
        _described(stage, group) | (_listed(stage, group, names.get(group.id)) if group.role in listable else {})
        for stage in stages
        for group in stage.groups
    ]
    for index, line in enumerate(lines or [{}]):
        yield {"name": function.name} | ({} if index else first) | line


def _described(stage: Stage, group: GroupData) -> dict[str, Any]:
    def named(part: PartData) -> str:
        device = part.device.name if part.device else "no device"
        return f"{part.tag} ({device})" if part.tag else device

    over = stage.over
    return {
        "Stands for": f"{group.name} ({group.vote})" + (f", a group of {over.name} ({over.vote})" if over else ""),
        "Made up of": "\n".join(" → ".join(map(named, channel.parts)) for channel in group.channels),
        "Failure and repair": "\n".join(model_text(each) for each in (group, over) if each),
        "Coverage and mission": "\n".join(line for each in (group, over) if each for line in testing_lines(each)),
    }


def _listed(stage: Stage, group: GroupData, name: str | None) -> dict[str, Any]:
    own: dict[str, Any] = {key: group.model.get(key) for key in _MODEL}
    own |= {"vote": group.vote, "device": _devices_text(group), "interval": group.test_interval_h, "name": name}
    own |= {"coverage_reason": group.coverage_reason, "detected_fault_trips": "yes" * group.detected_fault_trips}
    for key, kind in zip(COVERAGES, get_args(TestKind), strict=True):
        if any(getattr(part, key) is not None for part in group.parts):
            shares = [[group.coverage(part, kind) for part in channel.parts] for channel in group.channels]
            own[key] = _grid_text([list(map(percentage, chain)) for chain in shares])
    if own["common_cause"] == "beta":
        del own["common_cause"]
    if not (own["partial_test_coverage"] or own["partial_test_interval_h"]):
        del own["partial_test_coverage"]
    line: dict[str, Any] = {
        group.role: _tags_text(group),
        "trip_point": group.trip_point if group.role == "sensor" else None,
        "action": group.trip_point if group.role == "final_element" else None,
    }
    if over := stage.over:
        del own["mission_h"]
        line |= {f"group_{key}": getattr(over, key) for key in ("vote", "beta", "mission_h", "mttr_h")}
    return line | {f"{group.role}_{key}": value for key, value in own.items()}


def _grid_text(chains: Sequence[Sequence[str]]) -> str:
    lines = [" → ".join(chain) for chain in chains]
    return lines[0] if len(set(lines)) == 1 else "\n".join(lines)


def _devices_text(group: GroupData) -> str:
    """Empty unless each part has a model whose name reads back, which leaves the imported SIF incomplete."""
    chains = [[part.device.name if part.device else "" for part in channel.parts] for channel in group.channels]
    return _grid_text(chains) if all(grid(name) == ((name,),) for chain in chains for name in chain) else ""


def _tags(group: GroupData) -> list[list[str]]:
    return [[part.tag for part in channel.parts] for channel in group.channels if channel.tags]


def _tags_text(group: GroupData) -> str:
    return ", ".join(" → ".join(tag or NO_TAG for tag in chain) for chain in _tags(group))


def _is_listable(stages: Sequence[Stage]) -> bool:
    """Whether a role's design would be read back as it is. Any other is only described."""
    groups = [group for stage in stages for group in stage.groups]
    tags = [tag for group in groups for tag in group.tags]
    if len(set(tags)) < len(tags):
        return False
    for stage in (each for each in stages if each.over):
        if stage.role != "sensor" or len(stages) > 1 or len(groups) != VOTES[stage.vote].channels:
            return False
    return all(_reads_back(group) or (len(groups) == 1 and not tags) for group in groups)


def _reads_back(group: GroupData) -> bool:
    chains = _tags(group)
    with suppress(ValueError):
        return len(chains) == VOTES[group.vote].channels and parse_channels(_tags_text(group)) == (chains, [])
    return False
