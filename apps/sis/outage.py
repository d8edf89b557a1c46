"""What a SIF is worth with some of its tags out of service. It needs no database, so approved designs serve too."""

from collections.abc import Collection
from dataclasses import dataclass

from apps.sis.cases import with_channels_down, with_votes
from apps.sis.data import FunctionData, PartData
from apps.sis.verification import Outcome, judge
from safetycalc.sif.figures import figures_of
from safetycalc.sif.kernel import in_series
from safetycalc.sif.verdict import NamedSubsystem


@dataclass(frozen=True, slots=True)
class Outage:
    """`pfh` is None, and `pfd` 1, when the SIF cannot act. `defeated` then names the subsystems that cannot.

    `fault_tolerance` is the least that is left in a subsystem with a channel down, and None if there is none.
    """

    pfd: float
    pfh: float | None
    defeated: tuple[str, ...]
    fault_tolerance: int | None


def figures_without(function: FunctionData, outcome: Outcome, out: Collection[str]) -> Outage | None:
    """`out` holds item ids or tags. A part that is out takes its channel down, besides those that `outcome` has down.

    `outcome` is the function's own, as designed or live. None is for one that has no figures.
    """
    if outcome.case is None:
        return None
    subsystems = _without(function, outcome, out)
    figures = [figures_of(each) for each in subsystems]
    defeated = tuple(each.name for each in subsystems if each.is_defeated)
    weakened = [each for each in subsystems if any(vote.channels_down for vote in each.channel_votes)]
    return Outage(
        pfd=1.0 if defeated else float(in_series(*(float(each.pfd) for each in figures))),
        pfh=None if defeated else sum(float(each.pfh) for each in figures),
        defeated=defeated,
        fault_tolerance=min((max(each.failures_to_defeat - 1, 0) for each in weakened), default=None),
    )


def verify_without(function: FunctionData, outcome: Outcome, out: Collection[str]) -> Outcome:
    """The same as a whole outcome, with its verdict and steps. It is `outcome` itself if nothing changes."""
    if outcome.case is None:
        return outcome
    subsystems = _without(function, outcome, out)
    unchanged = all(new is old for new, old in zip(subsystems, outcome.case.subsystems, strict=True))
    return outcome if unchanged else judge(function, subsystems)


def _without(function: FunctionData, outcome: Outcome, out: Collection[str]) -> list[NamedSubsystem]:
    assert outcome.case is not None

    def is_out(part: PartData) -> bool:
        return any(key in out for key in (part.item_id, part.tag) if key)

    return [
        with_votes(
            subsystem,
            [
                with_channels_down(vote, (place.channel for place in group.places if is_out(place.part)))
                for vote, group in zip(subsystem.channel_votes, stage.groups, strict=True)
            ],
        )
        for stage, subsystem in zip(function.stages, outcome.case.subsystems, strict=True)
    ]
