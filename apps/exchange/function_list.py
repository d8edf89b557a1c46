"""A plant's SIFs as a sheet, with a line for each vote over channels, that imports as a list of SIFs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from apps.core.models import Plant
from apps.core.spreadsheets import Column, Sheet
from apps.exchange.kinds._function_cells import parse_channels
from apps.exchange.kinds._function_columns import ROLES
from apps.sis.data import FunctionData, GroupData, PartData, Stage
from apps.sis.selectors import load
from apps.sis.verification import verify_design
from apps.sis.wording import model_text, target_text, testing_lines, verdict_text
from safetycalc.sif.inputs import VOTES

_ASPECTS = {"tags": 28, "vote": 9, "device model": 22, "test interval (h)": 12}
_COLUMNS = (
    *(Column("SIF", 14), Column("Description", 40), Column("State", 11), Column("Node", 22)),
    # The import leaves these out: a list of SIFs cannot say them.
    *(Column("Held to", 22), Column("Verified as", 28), Column("Stands for", 28), Column("Made up of", 45)),
    *(Column("Failure and repair", 24), Column("Coverage and mission", 45)),
    *(Column(f"{names[0]} {aspect}", width) for names in ROLES.values() for aspect, width in _ASPECTS.items()),
    *(Column("Vote over sensor groups", 12), Column("Trip point"), Column("Action")),
)


def function_sheet(plant: Plant) -> Sheet:
    lines = (line for function in load(plant) for line in _lines(function))
    return Sheet("SIFs", _COLUMNS, [[line.get(each.heading) for each in _COLUMNS] for line in lines], fixed_columns=1)


def _lines(function: FunctionData) -> Iterator[dict[str, Any]]:
    first = {
        **{"Description": function.title, "State": function.state, "Node": function.node},
        **{"Held to": target_text(function), "Verified as": verdict_text(function, verify_design(function))},
    }
    stages = function.stages
    listable = {role for role in ROLES if _is_listable([stage for stage in stages if stage.role == role])}
    lines = [
        _described(stage, group) | (_listed(stage, group) if group.role in listable else {})
        for stage in stages
        for group in stage.groups
    ]
    for index, line in enumerate(lines or [{}]):
        yield {"SIF": function.name} | ({} if index else first) | line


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


def _listed(stage: Stage, group: GroupData) -> dict[str, Any]:
    """A list gives one device model for a vote, so chains and mixed channels get none."""
    role = ROLES[group.role][0]
    alike = len({part.device and part.device.id for part in group.parts}) == 1
    is_single = alike and all(len(channel.parts) == 1 for channel in group.channels)
    return {
        f"{role} tags": _tags_text(group),
        f"{role} vote": group.vote,
        f"{role} device model": "".join(group.device_names) if is_single else None,
        f"{role} test interval (h)": group.test_interval_h,
        "Vote over sensor groups": stage.over and stage.over.vote,
        "Trip point": group.trip_point if group.role == "sensor" else None,
        "Action": group.trip_point if group.role == "final_element" else None,
    }


def _tags_text(group: GroupData) -> str:
    return ", ".join(" → ".join(channel.tags) for channel in group.channels if channel.tags)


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
    chains = [channel.tags for channel in group.channels]
    with suppress(ValueError):
        return len(chains) == VOTES[group.vote].channels and parse_channels(_tags_text(group)) == (chains, [])
    return False
