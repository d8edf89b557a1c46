"""Writing a whole design at once."""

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
from safetycalc.sif import VOTES


@dataclass(frozen=True)
class GroupDesign:
    """`devices` holds an id for each channel, or one for all. A field that `model` leaves out takes its default."""

    role: str
    vote: str
    devices: Sequence[UUID | str]
    test_interval_h: float
    model: Mapping[str, Any] = field(default_factory=dict)


def apply_design(batch: Batch, function: SafetyFunction, designs: Sequence[GroupDesign]) -> None:
    """Replace the function's groups in the roles that `designs` covers.

    Rows are changed in place where they can be, so names, trip points and tags stay, channel by channel.
    """
    stored = list(Subsystem.objects.filter(function=function))
    for role in dict.fromkeys(design.role for design in designs):
        rows = [row for row in stored if row.role == role]
        for row, design in zip_longest(rows, [design for design in designs if design.role == role]):
            if design is None:
                batch.delete(row)
                continue
            defaults = {name: Subsystem._meta.get_field(name).get_default() for name in MODEL_FIELDS}  # type: ignore[union-attr]
            given = {name: value for name, value in design.model.items() if value is not None}
            values = {**defaults, **given, "vote": design.vote, "test_interval_h": design.test_interval_h}
            saved = (
                batch.update(row, values) if row else batch.create(Subsystem(function=function, role=role, **values))
            )
            set_channels(batch, saved, _channels_of(design))


def _channels_of(design: GroupDesign) -> list[dict[str, Any]]:
    count = VOTES[design.vote].channels
    if len(design.devices) not in (1, count):
        raise Invalid.of("devices", f"A {design.vote} vote needs {count} devices, or one that stands for all.")
    return [{"device": design.devices[index % len(design.devices)]} for index in range(count)]


def set_channels(batch: Batch, subsystem: Subsystem, channels: Sequence[Mapping[str, Any]]) -> None:
    """Leave the subsystem with these channels. One that it has already keeps the fields that are not given."""
    rows = list(subsystem.channels.all())
    batch.update_many([Edit(row, values) for row, values in zip(rows, channels, strict=False)])
    batch.create_many(
        Channel(subsystem=subsystem, **{f"{name}_id": plain(value) for name, value in values.items()})
        for values in channels[len(rows) :]
    )
    for row in rows[len(channels) :]:
        batch.delete(row)
