"""Every field of a function's design that a proposal changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from apps.sis.data import ROLES, ChannelData, DeviceData, FunctionData, GroupData, PartData
from apps.sis.models import MODEL_FIELDS, Subsystem
from apps.sis.wording import duration, percentage

_NONE = "none"


@dataclass(frozen=True)
class Change:
    part: str
    field: str
    before: str
    after: str
    # True for what a subsystem's vote, devices and interval show anyway.
    in_arrangement: bool = False

    def __str__(self) -> str:
        return f"{self.field} from {self.before} to {self.after}"

    def as_json(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in ("part", "field", "before", "after")}


def in_their_places(devices: Sequence[DeviceData], today: Sequence[ChannelData]) -> tuple[ChannelData, ...]:
    """A channel keeps its tag, and its device if the new design has one like it."""
    left, places = list(devices), [*(each.parts[0] for each in today), *[PartData()] * len(devices)][: len(devices)]
    kept = []
    for place in places:
        kept.append(next((each for each in left if place.device and each.id == place.device.id), None))
        if kept[-1]:
            left.remove(kept[-1])
    parts = (PartData(same or left.pop(0), at.item_id, at.tag) for same, at in zip(kept, places, strict=True))
    return tuple(ChannelData((part,)) for part in parts)


def changes_between(today: FunctionData, proposed: FunctionData) -> Iterator[Change]:
    stored = {group.role: group for group in today.groups}
    for new in proposed.groups:
        old, part = stored.get(new.role), ROLES[new.role]
        was, becomes = _arrangement(old), _arrangement(new)
        for field in becomes | was:
            if was.get(field) != becomes.get(field):
                yield Change(part, field, was.get(field, _NONE), becomes.get(field, _NONE), in_arrangement=True)
        if old:
            yield from (Change(part, *each) for each in _besides(old, new))


def _arrangement(group: GroupData | None) -> dict[str, str]:
    if group is None:
        return {}
    channels = {
        f"channel {number}{each.tag and f' ({each.tag})'}": each.device.name if each.device else "no device"
        for number, channel in enumerate(group.each_channel, 1)
        for each in channel.parts
    }
    return {"vote": group.vote, **channels, "proof-test interval": duration(group.test_interval_h) or _NONE}


def _besides(old: GroupData, new: GroupData) -> Iterator[tuple[str, str, str]]:
    for name in MODEL_FIELDS:
        if old.model.get(name) != new.model.get(name):
            label = str(Subsystem._meta.get_field(name).verbose_name).removesuffix(", h")  # type: ignore[union-attr]
            yield label, _in_words(name, old.model.get(name)), _in_words(name, new.model.get(name))
    for was, becomes in zip_longest(old.each_channel, new.channels):
        if was and not becomes:
            yield from ((f"tag {tag}", "used", "unused") for tag in was.tags)


def _in_words(name: str, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or _NONE
    return duration(value) if name.endswith("_h") else percentage(value)
