"""The answer to "may I, and for how long?", of a bypass or of a late test. It is plain data, and is stored as JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from safetycalc.base import Step

Verdict = Literal["allowed", "against", "unknown"]

MOST_HAZARDS_LISTED = 20


def verdict_of(*, exceeds: bool, unjudged: Sequence[str]) -> Verdict:
    """What is known to go too far is advised against, whatever else is unknown. The unknown is never allowed."""
    return "against" if exceeds else "unknown" if unjudged else "allowed"


@dataclass(frozen=True)
class Remark:
    text: str
    url: str = ""


@dataclass(frozen=True)
class BarrierLine:
    """A barrier that is weakened, with its PFD in service and as planned."""

    id: str
    name: str
    url: str
    usual_pfd: float | None
    planned_pfd: float | None


@dataclass(frozen=True)
class HazardLine:
    """The ratios are to its tolerable frequency. `allows` is `allowed_hours` in words."""

    id: str
    title: str
    receptor: str
    url: str
    year_ratio: float
    planned_ratio: float
    allowed_hours: float
    allows: str
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Limit:
    """One thing that bounds a bypass, and the hours that it leaves."""

    kind: Literal["hazard", "srs", "plant"]
    hours: float
    allows: str
    text: str


@dataclass(frozen=True)
class OutAlready:
    """Another outage that bears on the same hazards. `until` is None if nothing says when it ends."""

    text: str
    url: str
    since: datetime
    until: datetime | None


@dataclass(frozen=True, kw_only=True)
class Advice:
    """`allowed_hours` is None while anything is `unjudged`. `limits` and `hazards` come strictest first."""

    verdict: Verdict
    headline: str
    why: str
    starts_at: datetime
    requested_hours: float | None
    allowed_hours: float | None
    allows: str
    limits: tuple[Limit, ...]
    hazards: tuple[HazardLine, ...]
    hazard_count: int
    barriers: tuple[BarrierLine, ...]
    out_already: tuple[OutAlready, ...]
    unjudged: tuple[str, ...]
    cautions: tuple[Remark, ...]
    steps: tuple[Step, ...]
    method: str
    judged_at: datetime
    # Stays the same for as long as a reader would be told the same.
    digest: str
