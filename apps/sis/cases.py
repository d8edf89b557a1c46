"""A design's stages as the subsystems that `safetycalc` takes: as designed, and as the records leave them."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from apps.sis.data import ChannelData, FunctionData, GroupData, GroupRecords, PartData, Records, Stage, TestKind
from safetycalc.sif.figures import figures_of
from safetycalc.sif.inputs import MAX_TESTS, Chain, Channel, ChannelVote, parts_of
from safetycalc.sif.verdict import Group, NamedChannelVote, NamedGroupVote, NamedSubsystem

V = TypeVar("V", bound=ChannelVote)


def as_subsystem(stage: Stage, function: FunctionData) -> NamedSubsystem:
    """Every part must have its device. Raises `ValidationError` for whatever else is wrong."""
    groups = [_as_vote(group, function) for group in stage.groups]
    if over := stage.over:
        fields = {"name": over.name, "vote": over.vote, "beta": over.beta, "mission_h": over.mission_h}
        inner = [group | {"mission_h": None} for group in groups]
        return NamedGroupVote.model_validate(fields | {"mttr_h": over.mttr_h, "groups": inner})
    is_plain = all(channel.is_plain for channel in stage.groups[0].channels)
    return (Group if is_plain else NamedChannelVote).model_validate(groups[0])


def _as_vote(group: GroupData, function: FunctionData) -> dict[str, Any]:
    channels = [_as_channel(channel) for channel in group.channels]
    fields = {"name": group.name, "vote": group.vote, "test_interval_h": group.test_interval_h, "channels": channels}
    if group.detected_fault_trips:
        fields["on_detected_fault"] = "trips"
    elif function.high_demand and function.counts_detected_faults:
        fields["on_detected_fault"] = "alarms"
    # One channel has no common cause, and a model left over from a larger vote would only switch off annex B.
    return fields | group.model | ({"common_cause": "beta"} if group.vote == "1oo1" else {})


def _as_channel(channel: ChannelData) -> dict[str, Any]:
    if channel.is_plain:
        return _as_device(channel.parts[0])
    return {
        "parts": [
            _as_device(part)
            | {"proof_test_coverage": part.proof_test_coverage, "partial_test_coverage": part.partial_test_coverage}
            for part in channel.parts
        ]
    }


def _as_device(part: PartData) -> dict[str, Any]:
    device = part.device
    assert device is not None
    claims = {"name": device.name, "device_type": device.device_type, "systematic_capability": device.capability}
    return claims | device.rates_per_h


def with_votes(subsystem: NamedSubsystem, votes: Sequence[Any]) -> NamedSubsystem:
    """With others in place of its `channel_votes`. It is the same object if they are."""
    if all(new is old for new, old in zip(votes, subsystem.channel_votes, strict=True)):
        return subsystem
    return subsystem.model_copy(update={"groups": tuple(votes)}) if isinstance(subsystem, NamedGroupVote) else votes[0]


def with_channels_down(vote: V, rows: Iterable[int]) -> V:
    """`rows` index the channels as they were given. One that stands for N has one tag, and is then all of them."""
    down = set(rows)
    if down and len(vote.channels) != vote.voting.channels:
        down = set(range(vote.voting.channels))
    if down.issubset(vote.channels_down):
        return vote
    return vote.model_copy(update={"channels_down": tuple(sorted(down.union(vote.channels_down)))})


def as_it_stands(planned: NamedSubsystem, stage: Stage, records: Records) -> NamedSubsystem:
    """With field rates, channels down and late tests. It is `planned` itself when the records change nothing."""
    known = [records.get(group.id) or GroupRecords() for group in stage.groups]
    pairs = zip(planned.channel_votes, known, strict=True)
    subsystem = with_votes(planned, [with_channels_down(_with_field_rates(vote, own), own.down) for vote, own in pairs])
    for index, own in enumerate(known):
        subsystem = with_late_tests(subsystem, index, _waited_h(own, "proof"), _waited_h(own, "partial"))
    return subsystem


def _with_field_rates(vote: V, records: GroupRecords) -> V:
    if all(rate.live_per_h == rate.assumed_per_h for rate in records.rates.values()):
        return vote
    slot = 0
    channels: list[Channel | Chain] = []
    for channel in vote.channels:
        parts = tuple(
            part.model_copy(update={"lambda_du": records.rates[at].live_per_h}) if at in records.rates else part
            for at, part in enumerate(parts_of(channel), slot)
        )
        channels.append(channel.model_copy(update={"parts": parts}) if isinstance(channel, Chain) else parts[0])
        slot += len(parts)
    return vote.model_copy(update={"channels": tuple(channels)})


def _waited_h(records: GroupRecords, kind: TestKind) -> float:
    return max((test.waited_h for test in records.tests if test.kind == kind and test.overdue_days), default=0.0)


def with_late_tests(subsystem: NamedSubsystem, index: int, proof_h: float, partial_h: float) -> NamedSubsystem:
    """With the intervals of one of its `channel_votes` stretched to the time since its oldest tests (0: on time)."""
    if not proof_h and not partial_h:
        return subsystem
    votes = list(subsystem.channel_votes)
    vote = votes[index]
    changes = {"test_interval_h": max(proof_h, vote.test_interval_h)}
    if vote.partial_test_interval_h:
        changes["partial_test_interval_h"] = max(partial_h, vote.partial_test_interval_h, proof_h / (MAX_TESTS - 1))
    votes[index] = vote.model_copy(update=changes)
    late = with_votes(subsystem, votes)
    if late.mission_h and late.mission_h < proof_h:
        # A subsystem left untested past the end of its mission has not been renewed either.
        late = late.model_copy(update={"mission_h": proof_h})
    # A late test that lands just after another one can lower the average. A delay earns no credit.
    could_gain = vote.partial_tests_every_h or isinstance(subsystem, NamedGroupVote)
    return subsystem if could_gain and figures_of(late).pfd < figures_of(subsystem).pfd else late
