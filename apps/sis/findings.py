"""What a design lacks, and what an assessor would question in it."""

from collections import Counter
from collections.abc import Iterator

from apps.plants.models.devices import RATES
from apps.sis.data import ROLES, FunctionData, GroupData, Stage
from safetycalc.base import Caution
from safetycalc.sif.inputs import MAX_PARTS, MAX_SUBSYSTEMS, VOTES
from safetycalc.sif.plausibility import doubt_about_rate

SHARED_HARDWARE = "shared-hardware"


def missing_from(function: FunctionData) -> Iterator[str]:
    roles = {group.role for group in function.groups}
    yield from (f"The design has no {label.lower()}." for role, label in ROLES.items() if role not in roles)
    if len(function.groups) > MAX_SUBSYSTEMS:
        yield f"A function can have {MAX_SUBSYSTEMS} groups at most."


def missing_from_stage(stage: Stage, function: FunctionData) -> Iterator[str]:
    if over := stage.over:
        if len(stage.groups) != (count := VOTES[over.vote].channels):
            yield f"{over.name}: a {over.vote} vote needs {count} groups, and it has {len(stage.groups)}."
        if not over.mission_h:
            yield f"{over.name}: a vote over groups needs a mission time."
    for group in stage.groups:
        yield from _missing_from_group(group, function)


def _missing_from_group(group: GroupData, function: FunctionData) -> Iterator[str]:
    count = VOTES[group.vote].channels
    if len(group.channels) not in (1, count):
        yield f"{group.name}: a {group.vote} vote needs {count} channels, and it has {len(group.channels)}."
    if not group.test_interval_h:
        yield f"{group.name}: the proof-test interval is missing."
    for number, channel in enumerate(group.channels, 1):
        if len(channel.parts) > MAX_PARTS:
            yield f"{group.name}: a channel can have {MAX_PARTS} parts at most."
        for position, part in enumerate(channel.parts, 1):
            device = part.device
            if device is None:
                place = f"part {position} of " * (len(channel.parts) > 1) + f"channel {number}"
                yield f"{group.name}: {part.tag or place} has no device."
                continue
            if blank := [symbol for name, symbol in RATES.items() if device.rates.get(name) is None]:
                yield f"{device.name} has no {', '.join(blank)}. Enter 0 for a kind of failure that it does not have."
            if function.architecture == "route-1h" and not device.device_type:
                yield f"{device.name} has no type, A or B, which route 1H needs."


def shared_hardware(function: FunctionData) -> Iterator[Caution]:
    """Tags in two channels of one vote, be they in one group or in two."""
    for stage in function.stages:
        tags = [tag for group in stage.groups for tag in group.tags]
        for tag in sorted({tag for tag in tags if tags.count(tag) > 1}):
            yield Caution(
                SHARED_HARDWARE,
                f"{stage.name}: {tag} is in more than one channel, but one device cannot back itself up. "
                "Correct the tag, or make the shared part a subsystem of its own, in series.",
            )


def doubts(function: FunctionData) -> tuple[Caution, ...]:
    """Implausible rates, in the unit in which they were entered."""
    return tuple(
        Caution("implausible-rate", f"{device.name}: {RATES[name]} of {doubt}")
        for device in function.devices
        for name, rate in device.rates.items()
        if rate and (doubt := doubt_about_rate(rate, device.rate_unit))
    )


def findings(function: FunctionData) -> Iterator[Caution]:
    """Of a design that is complete."""
    tags = Counter(tag for group in function.groups for tag in group.tags)
    for tag in sorted(tag for tag, count in tags.items() if count > 1):
        yield Caution("shared-tag", f"{tag} is in more than one group. The figures take the groups as independent.")
