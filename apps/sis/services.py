"""Writing a whole design at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any
from uuid import UUID

from apps.core.errors import Invalid
from apps.core.models.rows import plain
from apps.core.writing import Batch, Edit
from apps.plants.models import SafetyFunction
from apps.sis.models import MODEL_FIELDS, Channel, Subsystem
from safetycalc.sif.inputs import VOTES


@dataclass(frozen=True)
class GroupDesign:
    """`devices` holds an id for each channel, or one for all. A field that `model` leaves out takes its default."""

    role: str
    vote: str
    devices: Sequence[UUID | str]
    test_interval_h: float
    model: Mapping[str, Any] = field(default_factory=dict)


def apply_design(batch: Batch, function: SafetyFunction, designs: Sequence[GroupDesign]) -> None:
    apply_designs(batch, {function.pk: designs})


def apply_designs(batch: Batch, designs: Mapping[UUID, Sequence[GroupDesign]]) -> None:
    """For each function's id, replace its groups in the roles that its designs cover.

    Rows are changed in place where they can be, so names, trip points and tags stay, channel by channel.
    """
    stored = defaultdict(list)
    for row in Subsystem.objects.filter(function__in=designs):
        stored[row.function_id, row.role].append(row)
    edits, new, channels = [], [], {}
    for function, own in designs.items():
        for role in dict.fromkeys(design.role for design in own):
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
    set_channels(batch, channels)


def _values_of(design: GroupDesign) -> dict[str, Any]:
    blank = Subsystem()
    model = {
        name: getattr(blank, name) if design.model.get(name) is None else design.model[name] for name in MODEL_FIELDS
    }
    return {**model, "vote": design.vote, "test_interval_h": design.test_interval_h}


def _channels_of(design: GroupDesign) -> list[dict[str, Any]]:
    count = VOTES[design.vote].channels
    if len(design.devices) not in (1, count):
        raise Invalid.of("devices", f"A {design.vote} vote needs {count} devices, or one that stands for all.")
    return [{"device": design.devices[index % len(design.devices)]} for index in range(count)]


def set_channels(batch: Batch, channels: Mapping[UUID, Sequence[Mapping[str, Any]]]) -> None:
    """Leave each subsystem with these channels. One that it has already keeps the fields that are not given."""
    stored = defaultdict(list)
    for row in Channel.objects.filter(subsystem__in=channels):
        stored[row.subsystem_id].append(row)
    pairs = [(key, *pair) for key, wanted in channels.items() for pair in zip_longest(stored[key], wanted)]
    batch.update_many([Edit(row, values) for _, row, values in pairs if row and values])
    batch.create_many(
        Channel(subsystem_id=key, **{f"{name}_id": plain(value) for name, value in values.items()})
        for key, row, values in pairs
        if row is None
    )
    for _, row, values in pairs:
        if values is None:
            batch.delete(row)
