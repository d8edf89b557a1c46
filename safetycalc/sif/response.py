"""How long a SIF takes from its trip point to the safe state."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from safetycalc.base import FieldError, Input, Result, Step, Term
from safetycalc.sif.inputs import VOTES, NotEmpty, VoteText

METHOD = "response-time/1"


class TimedPart(Input):
    name: str
    seconds: Annotated[float, Field(strict=True, ge=0)] | None


class TimedChannel(Input):
    parts: Annotated[tuple[TimedPart, ...], NotEmpty]


class TimedVote(Input):
    """A vote over channels, or over groups of them."""

    name: str
    vote: VoteText
    members: "tuple[TimedChannel | TimedVote, ...]"

    @model_validator(mode="after")
    def _as_many_as_the_vote(self) -> Self:
        if len(self.members) != (wanted := VOTES[self.vote].channels):
            raise FieldError("members", f"A {self.vote} vote needs {wanted}, and has {len(self.members)}.")
        return self


class ResponseCase(Input):
    """`stages` act one after another. The votes within one stage act at the same time."""

    stages: Annotated[tuple[Annotated[tuple[TimedVote, ...], NotEmpty], ...], NotEmpty]


@dataclass(frozen=True, kw_only=True)
class ResponseResult(Result):
    """While a part has no time, both figures are None and `at_least_s` is what the other parts take."""

    seconds: float | None
    all_working_s: float | None
    at_least_s: float
    missing: tuple[str, ...]


def response_time(case: ResponseCase) -> ResponseResult:
    """t = Σ over the stages of the slowest channel, where a channel takes the sum of its parts. All in seconds.

    The PFD takes credit for every channel, so a vote may need any of them, and must be quick enough with its slowest.
    With no channel failed, MooN acts with its M-th quickest: that is `all_working_s`, which a test would measure.

    >>> def channel(*times): return {"parts": [{"name": "part", "seconds": each} for each in times]}
    >>> sensor = {"name": "Sensor", "vote": "1oo1", "members": [channel(0.5)]}
    >>> valves = {"name": "Valves", "vote": "1oo2", "members": [channel(0.1, 4.0), channel(0.1, 9.0)]}
    >>> found = response_time(ResponseCase(stages=[[sensor], [valves]]))
    >>> found.seconds, found.all_working_s
    (9.6, 4.6)
    """
    votes = [vote for stage in case.stages for vote in stage]
    missing = tuple(dict.fromkeys(part.name for vote in votes for part in _parts(vote) if part.seconds is None))
    slowest, all_working = (
        _sum(max(_seconds(vote, working) for vote in stage) for stage in case.stages) for working in (False, True)
    )
    terms = [
        Term(" with ".join(vote.name for vote in stage), _known(*stage), "s", "at the same time" * (len(stage) > 1))
        for stage in case.stages
    ]
    total = Step("Response time", "t = Σ subsystems", None if missing else slowest, "s", tuple(terms))
    return ResponseResult(
        seconds=None if missing else slowest,
        all_working_s=None if missing else all_working,
        at_least_s=slowest,
        missing=missing,
        steps=(total, *(step for vote in votes for step in _steps(vote))),
        method=METHOD,
    )


def _sum(times: Iterable[float]) -> float:
    """To twelve digits, so that 0.1 + 0.2 is within 0.3."""
    return float(f"{min(sum(times), 1e308):.12g}")


def _parts(member: TimedChannel | TimedVote) -> list[TimedPart]:
    if isinstance(member, TimedChannel):
        return list(member.parts)
    return [part for each in member.members for part in _parts(each)]


def _seconds(member: TimedChannel | TimedVote, all_working: bool = False) -> float:
    """Of the parts that have a time."""
    if isinstance(member, TimedChannel):
        return _sum(part.seconds for part in member.parts if part.seconds is not None)
    times = sorted(_seconds(each, all_working) for each in member.members)
    return times[VOTES[member.vote].needed - 1 if all_working else -1]


def _known(*members: TimedChannel | TimedVote) -> float | None:
    lacking = any(part.seconds is None for member in members for part in _parts(member))
    return None if lacking else max(map(_seconds, members))


def _steps(vote: TimedVote) -> list[Step]:
    def term(number: int, member: TimedChannel | TimedVote) -> Term:
        if isinstance(member, TimedVote):
            return Term(member.name, _known(member), "s")
        parts = (f"{part.name} {'?' if part.seconds is None else f'{part.seconds:g}'}" for part in member.parts)
        return Term(f"Channel {number}", _known(member), "s", " + ".join(parts))

    groups = [member for member in vote.members if isinstance(member, TimedVote)]
    formula = "the slowest group" if groups else "the slowest channel, each the sum of its parts"
    terms = tuple(term(number, member) for number, member in enumerate(vote.members, 1))
    own = Step(f"{vote.name}, {vote.vote}", formula, _known(vote), "s", terms)
    return [own, *(step for group in groups for step in _steps(group))]
