"""Every field of a function's design that a proposal changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from apps.optimisation.catalogue import Parts, untagged
from apps.sis.data import ChannelData, FunctionData, GroupData, PartData
from apps.sis.models import COVERAGES, MODEL_FIELDS, Subsystem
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


def in_their_places(chains: Sequence[Parts], today: Sequence[ChannelData], role: str) -> tuple[ChannelData, ...]:
    """A channel keeps its tags, and its devices if the new design has a channel like it."""
    left, places = list(chains), [*today, *[ChannelData()] * len(chains)][: len(chains)]
    kept = []
    for place in places:
        kept.append(next((each for each in left if _devices(each) == _devices(untagged(place))), None))
        if same := kept[-1]:
            left.remove(same)
    return tuple(_tagged(same or left.pop(0), at.parts, role) for same, at in zip(kept, places, strict=True))


def _devices(parts: Parts) -> list[str | None]:
    return [part.device.id if part.device else None for part in parts]


def _tagged(new: Parts, old: Parts, role: str) -> ChannelData:
    """A tag follows its device. Where that goes, it stays in its place, or at the end that meets the process."""
    sources: dict[int, int] = {}
    for place, device in enumerate(_devices(new)):
        same = (at for at, each in enumerate(_devices(old)) if each == device and at not in sources.values())
        if (source := next(same, None)) is not None:
            sources[place] = source
    ends = (len(new) - 1, len(old) - 1) if role == "final_element" else (0, 0)
    for place, source in [(at, at) for at in range(len(new))] if len(new) == len(old) else [ends]:
        if place not in sources and source not in sources.values():
            sources[place] = source
    tags = [old[sources[place]] if place in sources else PartData() for place in range(len(new))]
    return ChannelData(tuple(replace(part, item_id=at.item_id, tag=at.tag) for part, at in zip(new, tags, strict=True)))


def changes_between(today: FunctionData, proposed: FunctionData) -> Iterator[Change]:
    stored = {group.id: group for group in today.groups}
    for new in proposed.groups:
        old = stored.get(new.id)
        was, becomes = _arrangement(old), _arrangement(new)
        for field in becomes | was:
            if was.get(field) != becomes.get(field):
                yield Change(new.name, field, was.get(field, _NONE), becomes.get(field, _NONE), in_arrangement=True)
        if old:
            yield from (Change(new.name, *each) for each in _besides(old, new))


def _arrangement(group: GroupData | None) -> dict[str, str]:
    if group is None:
        return {}
    channels = dict(_channel(number, each.parts) for number, each in enumerate(group.each_channel, 1))
    return {"vote": group.vote, **channels, "proof-test interval": duration(group.test_interval_h) or _NONE}


def _channel(number: int, parts: Parts) -> tuple[str, str]:
    if len(parts) == 1:
        return f"channel {number}{parts[0].tag and f' ({parts[0].tag})'}", _part(replace(parts[0], tag=""))
    return f"channel {number}", chain_text(parts)


def chain_text(parts: Parts) -> str:
    """With each part's tag and its own coverages."""
    return " › ".join(map(_part, parts))


def _part(part: PartData) -> str:
    shares = zip(("proof", "partial"), (getattr(part, name) for name in COVERAGES), strict=True)
    notes = [part.tag, *(f"{kind} test {percentage(share)}" for kind, share in shares if share is not None)]
    said = ", ".join(filter(None, notes))
    return (part.device.name if part.device else "no device") + (said and f" ({said})")


def _besides(old: GroupData, new: GroupData) -> Iterator[tuple[str, str, str]]:
    for name in MODEL_FIELDS:
        if old.model.get(name) != new.model.get(name):
            label = str(Subsystem._meta.get_field(name).verbose_name).removesuffix(", h")  # type: ignore[union-attr]
            yield label, _in_words(name, old.model.get(name)), _in_words(name, new.model.get(name))
    yield from ((f"tag {tag}", "used", "unused") for tag in old.tags if tag not in new.tags)


def _in_words(name: str, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or _NONE
    return duration(value) if name.endswith("_h") else percentage(value)
