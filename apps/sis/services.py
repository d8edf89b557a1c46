"""Writing a whole design at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any
from uuid import UUID

from apps.core.database import chunks
from apps.core.errors import Invalid
from apps.core.models.rows import plain
from apps.core.writing import Batch, Edit
from apps.plants.models import SafetyFunction
from apps.sis.data import ChannelData, GroupData, PartData
from apps.sis.models import COVERAGES, MODEL_FIELDS, Channel, ChannelPart, GroupVote, Subsystem
from safetycalc.sif.inputs import VOTES

Chain = Sequence[Mapping[str, Any]]
"""A channel's parts, each with some of `item`, `device` and the two coverages."""


@dataclass(frozen=True)
class GroupDesign:
    """`devices` holds one for each channel, or one for all. A field that `model` leaves out takes its default.

    A device's id makes a channel of that one device, which keeps its tag. A whole channel is written as it is.
    """

    role: str
    vote: str
    devices: Sequence[UUID | str | ChannelData]
    test_interval_h: float
    model: Mapping[str, Any] = field(default_factory=dict)


def apply_design(batch: Batch, function: SafetyFunction, designs: Sequence[GroupDesign]) -> None:
    apply_designs(batch, {function.pk: designs})


def apply_designs(batch: Batch, designs: Mapping[UUID, Sequence[GroupDesign]]) -> None:
    """For each function's id, replace its subsystems in the roles that its designs cover, with theirs in series.

    Rows are changed in place where they can be, so names, trip points and tags stay, channel by channel.
    """
    stored = defaultdict(list)
    for row in Subsystem.objects.filter(function__in=designs):
        stored[row.function_id, row.role].append(row)
    edits, new, channels = [], [], {}
    voted: set[UUID | None] = set()
    for function, own in designs.items():
        for role in dict.fromkeys(design.role for design in own):
            voted.update(row.group_vote_id for row in stored[function, role])
            for old, design in zip_longest(stored[function, role], [each for each in own if each.role == role]):
                if design is None:
                    batch.delete(old)
                    continue
                if old:
                    edits.append(Edit(old, _values_of(design)))
                else:
                    new.append(Subsystem(function_id=function, role=role, **_values_of(design)))
                channels[(old or new[-1]).pk] = _channels_of(design)
    batch.update_many(edits)
    batch.create_many(new)
    batch.delete_many([row for row in GroupVote.objects.filter(function__in=designs) if row.pk in voted])
    set_channels(batch, channels)


def rewrite_subsystems(batch: Batch, groups: Mapping[UUID, Sequence[GroupData]]) -> None:
    """For each function's id, write these subsystems as they are, adding any that it lacks. Its others stay."""
    stored = {str(row.pk): row for row in Subsystem.objects.filter(function__in=groups)}
    edits, new, channels = [], [], {}
    for function, own in groups.items():
        for group in own:
            assert group.test_interval_h
            design = GroupDesign(group.role, group.vote, group.channels, group.test_interval_h, group.model)
            if old := stored.get(group.id):
                edits.append(Edit(old, _values_of(design)))
            else:
                new.append(Subsystem(function_id=function, role=group.role, **_values_of(design)))
            channels[(old or new[-1]).pk] = _channels_of(design)
    batch.update_many(edits)
    batch.create_many(new)
    set_channels(batch, channels)


def _values_of(design: GroupDesign) -> dict[str, Any]:
    blank = Subsystem()
    model = {
        name: getattr(blank, name) if design.model.get(name) is None else design.model[name] for name in MODEL_FIELDS
    }
    return {**model, "vote": design.vote, "test_interval_h": design.test_interval_h, "group_vote": None}


def _channels_of(design: GroupDesign) -> list[Chain]:
    count = VOTES[design.vote].channels
    if len(design.devices) not in (1, count):
        raise Invalid.of("devices", f"A {design.vote} vote needs {count} devices, or one that stands for all.")
    chains = [
        list(map(values_of_part, each.parts))
        if isinstance(each, ChannelData)
        else [{"device": each, **dict.fromkeys(COVERAGES)}]
        for each in design.devices
    ]
    return [chains[index % len(chains)] for index in range(count)]


def values_of_part(part: PartData) -> dict[str, Any]:
    coverages = {name: getattr(part, name) for name in COVERAGES}
    return {"item": part.item_id, "device": part.device.id if part.device else None, **coverages}


def set_channels(batch: Batch, channels: Mapping[UUID, Sequence[Chain]]) -> None:
    """Leave each subsystem with these channels. A part that it has already keeps the fields that are not given."""
    firsts = {key: [chain[0] for chain in chains] for key, chains in channels.items()}
    rows = set_children(batch, Channel, "subsystem", firsts)
    further = {row: chain[1:] for key, chains in channels.items() for row, chain in zip(rows[key], chains, strict=True)}
    set_children(batch, ChannelPart, "channel", further)


def set_children(
    batch: Batch, model: Any, parent: str, wanted: Mapping[UUID, Sequence[Mapping[str, Any]]]
) -> dict[UUID, list[UUID]]:
    """Leave each parent with rows that hold these values, changed in place where they can be. Returns their ids."""
    stored = defaultdict(list)
    for chunk in chunks(list(wanted)):
        for row in model.objects.filter(**{f"{parent}__in": chunk}):
            stored[getattr(row, f"{parent}_id")].append(row)
    edits, new, gone, kept = [], [], [], defaultdict(list)
    for key, own in wanted.items():
        for row, values in zip_longest(stored[key], own):
            if values is None:
                gone.append(row)
                continue
            if row:
                edits.append(Edit(row, values))
            else:
                columns = {model._meta.get_field(name).attname: plain(value) for name, value in values.items()}
                new.append(model(**{f"{parent}_id": key}, **columns))
            kept[key].append((row or new[-1]).pk)
    batch.update_many(edits)
    batch.create_many(new)
    batch.delete_many(gone)
    return kept
