"""What a safety function is made of: subsystems in series, each a vote over channels or over groups of them."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from safetycalc.base import FieldError, Input, NonNegative, Positive, Probability

MAX_CHANNELS = 6
MAX_PARTS = 20
MAX_SUBSYSTEMS = 30
# Daily partial tests over fifty years still fit. Each test adds points to the average.
MAX_TESTS = 20_000

CommonCause = Literal["beta", "pds-2006"]


class Vote(NamedTuple):
    """M out of N: the subsystem acts when `needed` of its `channels` do."""

    needed: int
    channels: int

    @classmethod
    def parse(cls, text: str) -> "Vote":
        """
        >>> Vote.parse("2oo3"), Vote.parse("2oo3").fault_tolerance
        (Vote(needed=2, channels=3), 1)
        """
        try:
            return VOTES[text]
        except KeyError:
            raise ValueError(f"Write a vote as MooN, such as 2oo3, with 1 ≤ M ≤ N ≤ {MAX_CHANNELS}.") from None

    @property
    def fault_tolerance(self) -> int:
        return self.channels - self.needed

    def __str__(self) -> str:
        return f"{self.needed}oo{self.channels}"


VOTES = {f"{m}oo{n}": Vote(m, n) for n in range(1, MAX_CHANNELS + 1) for m in range(1, n + 1)}

VoteText = Annotated[str, AfterValidator(lambda text: str(Vote.parse(text)))]


def _not_empty(items: tuple[object, ...]) -> tuple[object, ...]:
    # Not `min_length`, which also complains of a list whose only item is invalid.
    if not items:
        raise ValueError("Give at least one.")
    return items


NotEmpty = AfterValidator(_not_empty)


class Channel(Input):
    """A device's failure rates per hour: dangerous or safe, undetected or detected."""

    lambda_du: NonNegative
    lambda_dd: NonNegative = 0.0
    lambda_su: NonNegative = 0.0
    lambda_sd: NonNegative = 0.0


class ChainPart(Channel):
    """A device in a chain. A coverage that it leaves out is the subsystem's."""

    proof_test_coverage: Probability | None = None
    partial_test_coverage: Probability | None = None


class Chain(Input):
    """A channel of several devices, such as a solenoid, an actuator and a valve. It is down when any of them is."""

    parts: Annotated[tuple[ChainPart, ...], NotEmpty] = Field(max_length=MAX_PARTS)

    @property
    def lambda_du(self) -> float:
        return math.fsum([part.lambda_du for part in self.parts])

    @property
    def lambda_dd(self) -> float:
        return math.fsum([part.lambda_dd for part in self.parts])

    @property
    def lambda_su(self) -> float:
        return math.fsum([part.lambda_su for part in self.parts])

    @property
    def lambda_sd(self) -> float:
        return math.fsum([part.lambda_sd for part in self.parts])


def parts_of(channel: Channel | Chain) -> tuple[Channel, ...]:
    return channel.parts if isinstance(channel, Chain) else (channel,)


def _is_chain(value: object) -> bool:
    return "parts" in value if isinstance(value, dict) else isinstance(value, Chain)


# These two choose a type by the keys that are given. Left to itself, pydantic reports the faults of every type that it
# tries, under paths that hold their names.
def device_or_chain(device: type[Input], chain: type[Input]) -> BeforeValidator:
    return BeforeValidator(lambda value: (chain if _is_chain(value) else device).model_validate(value))


def by_shape(plain: type[Input], chained: type[Input], grouped: type[Input]) -> BeforeValidator:
    def choose(value: object) -> object:
        if not isinstance(value, dict):
            return value if isinstance(value, chained | grouped) else plain.model_validate(value)
        channels = value.get("channels")
        has_chain = isinstance(channels, list | tuple) and any(map(_is_chain, channels))
        return (grouped if "groups" in value else chained if has_chain else plain).model_validate(value)

    return BeforeValidator(choose)


def _check_beta(vote: Vote, beta: float | None, voters: str) -> None:
    if vote.channels > 1 and beta is None:
        raise FieldError("beta", f"A {vote} vote needs β, the share of failures that strike all {voters}.")


class FailureModel(Input):
    """How a subsystem is repaired and tested, and how its channels fail together."""

    has_own_mission: ClassVar[bool] = True

    mttr_h: NonNegative = 8.0
    mrt_h: NonNegative | None = None
    beta: Probability | None = None
    beta_d: Probability | None = None
    common_cause: CommonCause = "beta"
    proof_test_coverage: Probability = 1.0
    mission_h: Positive | None = None
    partial_test_coverage: Probability = 0.0
    partial_test_interval_h: Positive | None = None

    @model_validator(mode="after")
    def _tests_are_described(self) -> Self:
        proof, partial = self.extreme_coverages
        if proof < 1 and self.mission_h is None and self.has_own_mission:
            raise FieldError("mission_h", "A proof-test coverage under 100 % needs a mission time.")
        if partial > 0 and self.partial_test_interval_h is None:
            raise FieldError("partial_test_interval_h", "Partial tests need an interval.")
        if self.partial_test_coverage > self.proof_test_coverage:
            raise FieldError("partial_test_coverage", "A partial test cannot find more than the proof test does.")
        return self

    @property
    def extreme_coverages(self) -> tuple[float, float]:
        """The lowest coverage of any device's proof test, and the highest of any one's partial test."""
        return self.proof_test_coverage, self.partial_test_coverage

    @property
    def partial_tests_every_h(self) -> float | None:
        """None where partial tests find nothing."""
        return self.partial_test_interval_h if self.partial_test_interval_h and self.extreme_coverages[1] else None

    @property
    def repair_after_test_h(self) -> float:
        """MRT, which is the MTTR unless it is given."""
        return self.mttr_h if self.mrt_h is None else self.mrt_h

    def averaged_over_h(self, test_interval_h: float) -> float:
        """The mission time, or one interval if a proof test leaves the subsystem as good as new."""
        return self.mission_h if self.mission_h and self.extreme_coverages[0] < 1 else test_interval_h

    def check(self, vote: Vote, test_interval_h: float, has_detected_failures: bool) -> None:
        """Raise `FieldError` if this model lacks something that the vote needs, or asks for too many tests."""
        _check_beta(vote, self.beta, "channels")
        if vote.fault_tolerance and has_detected_failures and self.beta_d is None:
            raise FieldError("beta_d", f"A {vote} vote of devices with detected dangerous failures needs βD.")
        self.check_test_count(test_interval_h, self.averaged_over_h(test_interval_h))

    def check_test_count(self, test_interval_h: float, span_h: float, path: str = "") -> None:
        partial_h = self.partial_tests_every_h
        for field, interval_h in (("test_interval_h", test_interval_h), ("partial_test_interval_h", partial_h)):
            if interval_h and span_h / interval_h > MAX_TESTS:
                raise FieldError(path + field, f"That is over {MAX_TESTS:,} tests in {span_h:g} h. Is it in hours?")


class ChannelVote(FailureModel):
    """A vote over channels that are tested together, each a device or a chain. One channel stands for N alike.

    `channels_down` counts from 0, and holds those that are bypassed, or have failed and wait for repair.
    `on_detected_fault` is left out where a detected fault is dealt with before a demand, and trips nothing. If it only
    `alarms`, λDD counts in the PFH where no fault is tolerated. If it `trips`, λDD counts in the spurious trips.
    """

    vote: VoteText
    channels: Annotated[tuple[Annotated[Channel | Chain, device_or_chain(Channel, Chain)], ...], NotEmpty] = Field(
        max_length=MAX_CHANNELS
    )
    test_interval_h: Positive
    channels_down: tuple[Annotated[int, Field(strict=True, ge=0)], ...] = Field(default=(), max_length=MAX_CHANNELS)
    on_detected_fault: Literal["alarms", "trips"] | None = Field(default=None, exclude_if=lambda value: not value)

    @model_validator(mode="after")
    def _fits_its_vote(self) -> Self:
        vote = self.voting
        if len(self.channels) not in (1, vote.channels):
            raise FieldError("channels", f"A {vote} vote needs {vote.channels} channels, or one that stands for all.")
        if any(index >= vote.channels for index in self.channels_down):
            raise FieldError("channels_down", f"The channels of a {vote} vote are numbered 0 to {vote.channels - 1}.")
        self._check_coverages()
        self.check(vote, self.test_interval_h, any(channel.lambda_dd for channel in self.channels))
        return self

    def _check_coverages(self) -> None:
        for path, part in self.devices():
            proof, partial = self.coverages_of(part)
            if partial > proof:
                inherited = getattr(part, "partial_test_coverage", None) is None
                field = "proof_test_coverage" if inherited else "partial_test_coverage"
                why = f"A partial test cannot find more ({partial:g}) than the proof test does ({proof:g})."
                raise FieldError(f"{path}.{field}", why)

    def devices(self) -> Iterator[tuple[str, Channel]]:
        """Each device as it was given, with its path."""
        for index, channel in enumerate(self.channels):
            if isinstance(channel, Chain):
                yield from ((f"channels.{index}.parts.{place}", part) for place, part in enumerate(channel.parts))
            else:
                yield f"channels.{index}", channel

    def coverages_of(self, part: Channel) -> tuple[float, float]:
        """The shares of a device's hidden failures that proof tests and partial tests find."""
        if not isinstance(part, ChainPart):
            return self.proof_test_coverage, self.partial_test_coverage
        proof, partial = part.proof_test_coverage, part.partial_test_coverage
        return (
            self.proof_test_coverage if proof is None else proof,
            self.partial_test_coverage if partial is None else partial,
        )

    @property
    def extreme_coverages(self) -> tuple[float, float]:
        proof, partial = zip(
            *[self.coverages_of(part) for each in self.channels for part in parts_of(each)], strict=True
        )
        return min(proof), max(partial)

    @property
    def voting(self) -> Vote:
        return VOTES[self.vote]

    @property
    def all_channels(self) -> tuple[Channel | Chain, ...]:
        return self.channels * (self.voting.channels // len(self.channels))

    @property
    def channel_votes(self) -> tuple["ChannelVote", ...]:
        return (self,)

    @property
    def span_h(self) -> float:
        return self.averaged_over_h(self.test_interval_h)

    @property
    def failures_to_defeat(self) -> int:
        """The fewest further channels whose failure stops it acting: one more than its fault tolerance."""
        return max(self.voting.fault_tolerance + 1 - len(set(self.channels_down)), 0)

    @property
    def is_defeated(self) -> bool:
        """Whether so many channels are down that the rest cannot carry the vote."""
        return bool(self.channels_down) and not self.failures_to_defeat

    @property
    def unbacked(self) -> tuple["ChannelVote", ...]:
        """Its votes over channels in which one more failure stops it acting."""
        return (self,) if self.failures_to_defeat == 1 else ()

    def tested_every(self, hours: float) -> Self:
        self.check_test_count(hours, self.averaged_over_h(hours))
        return self.model_copy(update={"test_interval_h": hours})


class Subsystem(ChannelVote):
    """A vote over channels of one device each, which are tested together. One channel stands for N alike.

    `channels_down` counts from 0, and holds those that are bypassed, or have failed and wait for repair.
    """

    channels: Annotated[tuple[Channel, ...], NotEmpty] = Field(max_length=MAX_CHANNELS)

    def _check_coverages(self) -> None:
        """Its devices have none of their own."""

    @property
    def extreme_coverages(self) -> tuple[float, float]:
        return self.proof_test_coverage, self.partial_test_coverage


def _no_mission(hours: object) -> None:
    if hours is not None:
        raise ValueError("A group has the mission time of the subsystem that it is in. Give it there.")


class InnerVote(ChannelVote):
    """One group of a vote over groups."""

    has_own_mission: ClassVar[bool] = False

    mission_h: Annotated[None, BeforeValidator(_no_mission)] = None

    def label(self, number: int) -> str:
        return f"group {number}"


class GroupVote(Input):
    """A vote over groups of channels, such as high pressure (2oo3) or high temperature (1oo2).

    `beta` is common cause between the groups, on top of that within each. `mttr_h` serves only for spurious trips.
    """

    vote: VoteText
    groups: Annotated[tuple[InnerVote, ...], NotEmpty] = Field(max_length=MAX_CHANNELS)
    beta: Probability | None = None
    mission_h: Positive
    mttr_h: NonNegative = 8.0

    @model_validator(mode="after")
    def _fits_its_vote(self) -> Self:
        vote = self.voting
        if len(self.groups) != vote.channels:
            raise FieldError("groups", f"A {vote} vote is over {vote.channels}, and this has {len(self.groups)}.")
        _check_beta(vote, self.beta, "groups")
        self._check_test_count()
        return self

    def _check_test_count(self) -> None:
        for index, group in enumerate(self.groups):
            group.check_test_count(group.test_interval_h, self.mission_h, f"groups.{index}.")
        if sum(self.mission_h / hours for hours in intervals_of(self)) > 2 * MAX_TESTS:
            raise FieldError("groups", f"Together they have over {2 * MAX_TESTS:,} tests in {self.mission_h:g} h.")

    def devices(self) -> Iterator[tuple[str, Channel]]:
        for index, group in enumerate(self.groups):
            yield from ((f"groups.{index}.{path}", device) for path, device in group.devices())

    def averaged_over_h(self, test_interval_h: float) -> float:
        """The mission time, whatever the interval: the groups may never be as good as new together."""
        return self.mission_h

    @property
    def voting(self) -> Vote:
        return VOTES[self.vote]

    @property
    def channel_votes(self) -> tuple[ChannelVote, ...]:
        return self.groups

    @property
    def span_h(self) -> float:
        return self.mission_h

    @property
    def failures_to_defeat(self) -> int:
        return sum(sorted(group.failures_to_defeat for group in self.groups)[: self.voting.fault_tolerance + 1])

    @property
    def is_defeated(self) -> bool:
        return not self.failures_to_defeat

    @property
    def unbacked(self) -> tuple[ChannelVote, ...]:
        return tuple(each for group in self.groups for each in group.unbacked) if self.failures_to_defeat == 1 else ()

    def tested_every(self, hours: float) -> Self:
        changed = self.model_copy(update={"groups": tuple(group.tested_every(hours) for group in self.groups)})
        changed._check_test_count()
        return changed


AnySubsystem = ChannelVote | GroupVote


def intervals_of(subsystem: AnySubsystem) -> set[float]:
    """The hours between its tests, of every kind and every group."""
    pairs = [(each.test_interval_h, each.partial_tests_every_h) for each in subsystem.channel_votes]
    return {hours for pair in pairs for hours in pair if hours}


class FunctionCase(Input):
    """Subsystems in series: the function fails when any of them does."""

    subsystems: Annotated[
        tuple[Annotated[Subsystem | ChannelVote | GroupVote, by_shape(Subsystem, ChannelVote, GroupVote)], ...],
        NotEmpty,
    ] = Field(max_length=MAX_SUBSYSTEMS)


class PlainFunctionCase(FunctionCase):
    """A function with no chains and no groups."""

    subsystems: Annotated[tuple[Subsystem, ...], NotEmpty] = Field(max_length=MAX_SUBSYSTEMS)
