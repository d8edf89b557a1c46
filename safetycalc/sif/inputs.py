"""What a safety function is made of: subsystems in series, each a vote over channels."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from safetycalc.base import FieldError, Input, NonNegative, Positive, Probability

MAX_CHANNELS = 6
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


class FailureModel(Input):
    """How a subsystem is repaired and tested, and how its channels fail together."""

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
        if self.proof_test_coverage < 1 and self.mission_h is None:
            raise FieldError("mission_h", "A proof test that misses failures needs the time until they are removed.")
        if self.partial_test_coverage > 0 and self.partial_test_interval_h is None:
            raise FieldError("partial_test_interval_h", "Partial tests need an interval.")
        if self.partial_test_coverage > self.proof_test_coverage:
            raise FieldError("partial_test_coverage", "A partial test cannot find more than the proof test does.")
        return self

    @property
    def repair_after_test_h(self) -> float:
        """MRT, which is the MTTR unless it is given."""
        return self.mttr_h if self.mrt_h is None else self.mrt_h

    def averaged_over_h(self, test_interval_h: float) -> float:
        """The mission time, or one interval if a proof test leaves the subsystem as good as new."""
        return self.mission_h if self.proof_test_coverage < 1 and self.mission_h else test_interval_h

    def check(self, vote: Vote, test_interval_h: float, has_detected_failures: bool) -> None:
        """Raise `FieldError` if this model lacks something that the vote needs, or asks for too many tests."""
        if vote.channels > 1 and self.beta is None:
            raise FieldError("beta", f"A {vote} vote needs β, the share of failures that strike all channels.")
        if vote.fault_tolerance and has_detected_failures and self.beta_d is None:
            raise FieldError("beta_d", f"A {vote} vote of devices with detected dangerous failures needs βD.")
        span_h = self.averaged_over_h(test_interval_h)
        partial_h = self.partial_test_interval_h if self.partial_test_coverage else None
        for field, interval_h in (("test_interval_h", test_interval_h), ("partial_test_interval_h", partial_h)):
            if interval_h and span_h / interval_h > MAX_TESTS:
                raise FieldError(field, f"That is over {MAX_TESTS:,} tests in {span_h:g} h. Is it in hours?")


class Subsystem(FailureModel):
    """A vote over channels that are tested together. One channel stands for N alike.

    `channels_down` counts from 0, and holds those that are bypassed, or have failed and wait for repair.
    """

    vote: VoteText
    channels: Annotated[tuple[Channel, ...], NotEmpty] = Field(max_length=MAX_CHANNELS)
    test_interval_h: Positive
    channels_down: tuple[Annotated[int, Field(strict=True, ge=0)], ...] = Field(default=(), max_length=MAX_CHANNELS)

    @model_validator(mode="after")
    def _fits_its_vote(self) -> Self:
        vote = self.voting
        if len(self.channels) not in (1, vote.channels):
            raise FieldError("channels", f"A {vote} vote needs {vote.channels} channels, or one that stands for all.")
        if any(index >= vote.channels for index in self.channels_down):
            raise FieldError("channels_down", f"The channels of a {vote} vote are numbered 0 to {vote.channels - 1}.")
        self.check(vote, self.test_interval_h, any(channel.lambda_dd for channel in self.channels))
        return self

    @property
    def voting(self) -> Vote:
        return VOTES[self.vote]

    @property
    def all_channels(self) -> tuple[Channel, ...]:
        return self.channels * (self.voting.channels // len(self.channels))

    @property
    def is_defeated(self) -> bool:
        """Whether so many channels are down that the rest cannot carry the vote."""
        return len(set(self.channels_down)) > self.voting.fault_tolerance


class FunctionCase(Input):
    """Subsystems in series: the function fails when any of them does."""

    subsystems: Annotated[tuple[Subsystem, ...], NotEmpty] = Field(max_length=MAX_SUBSYSTEMS)
