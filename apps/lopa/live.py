"""Residual risk as designed, over the last year and now. The last two come from the records, through a hook."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from apps.core.snapshots import Snapshot
from safetycalc.base import Step, Term
from safetycalc.lopa.closure import designed_ratio, explain_designed, explain_ratio, is_tolerable
from safetycalc.lopa.data import LopaData, Scenario
from safetycalc.lopa.hazards import Credit, Hazard, Path, hazards_of

# The name of the snapshot's section that holds a `Live`.
SECTION = "residual"

When = Literal["designed", "year", "now"]
WHEN: dict[When, str] = {"designed": "As designed", "year": "Over the last year", "now": "Now"}


@dataclass(frozen=True, slots=True)
class Counted:
    """The PFDs that a credit counts at, in service and now. `claim` is None for a SIF that is being sized."""

    claim: float | None
    usual: float
    now: float


@dataclass(frozen=True, slots=True)
class BarrierState:
    """A snapshot keeps no links. `records` holds the words and the address of each record behind the `reason`."""

    state: str
    reason: str
    counted: tuple[Counted, ...]
    url: Annotated[str, Field(exclude=True)] = ""
    records: Annotated[tuple[tuple[str, str], ...], Field(exclude=True)] = ()

    def pfd_of(self, credit: Credit, in_service: bool = False) -> float | None:
        found = next((each for each in self.counted if each.claim == credit.claimed_pfd), None)
        if found is None:
            return None
        return found.usual if in_service else found.now


@dataclass(frozen=True, slots=True)
class Exposure:
    """One hazard's frequency over its tolerable one, and the share of its protection that nobody watches."""

    receptor: str
    year: float | None
    now: float | None
    unwatched_share: float = 0.0


@dataclass(frozen=True)
class Live:
    """`hazards` are under the id of their first scenario, which a copy of the plant translates.

    `frequencies` are today's, for the initiating events that the records have moved.
    """

    margin: float
    hazards: dict[str, list[Exposure]] = field(default_factory=dict)
    barriers: dict[str, BarrierState] = field(default_factory=dict)
    frequencies: Annotated[dict[str, float], Field(exclude=True)] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        return dict(_adapter().dump_python(self, mode="json"))

    def exposure(self, hazard: Hazard) -> Exposure | None:
        found = self.hazards.get(hazard.scenarios[0].id, ())
        return next((each for each in found if each.receptor == hazard.receptor), None)


def live_in(snapshot: Snapshot) -> Live | None:
    """None for a revision from before it was recorded."""
    return _adapter().validate_python(snapshot[SECTION]) if SECTION in snapshot else None


@cache
def _adapter() -> TypeAdapter[Live]:
    return TypeAdapter(Live)


@dataclass(frozen=True, slots=True)
class Risk:
    """Frequency over tolerable frequency, three times. A figure that is not known is None."""

    receptor: str
    tolerable_per_year: float | None
    designed: float | None
    year: float | None = None
    now: float | None = None
    unwatched_share: float = 0.0
    margin: float = 0.0

    def tone(self, when: When) -> Literal["", "ok", "warn", "danger"]:
        """A live figure within the plant's margin is only a warning. One that rests on unwatched IPLs is never fine."""
        ratio, is_live = getattr(self, when), when != "designed"
        if ratio is None:
            return ""
        if is_tolerable(ratio):
            return "" if is_live and self.unwatched_share else "ok"
        return "warn" if is_live and is_tolerable(ratio / (1 + self.margin)) else "danger"


def risk_of(hazard: Hazard, live: Live | None) -> Risk:
    risk = Risk(hazard.receptor, hazard.tolerable_per_year, designed_ratio(hazard))
    if live is None or (seen := live.exposure(hazard)) is None:
        return risk
    return replace(risk, year=seen.year, now=seen.now, unwatched_share=seen.unwatched_share, margin=live.margin)


def risks_of(data: LopaData, group: Sequence[Scenario], live: Live | None) -> list[Risk]:
    """By receptor, for one scenario or all that end in one event."""
    return [risk_of(hazard, live) for hazard in hazards_of(data, group)]


def worst(risks: Sequence[Risk]) -> Risk:
    """Each figure for the receptor that it is highest for."""
    if len(risks) == 1:
        return risks[0]
    highest: dict[str, Any] = {when: _highest(getattr(each, when) for each in risks) for when in WHEN}
    unwatched = max(each.unwatched_share for each in risks)
    return replace(max(risks, key=lambda each: each.designed or 0), unwatched_share=unwatched, **highest)


def _highest(ratios: Iterable[float | None]) -> float | None:
    known = list(ratios)
    return None if None in known else max(each or 0 for each in known)


def working(hazard: Hazard, live: Live | None, when: When) -> tuple[Step, ...]:
    """The steps behind one figure of a hazard's `Risk`."""
    seen = live.exposure(hazard) if live else None
    if when == "designed" or live is None or seen is None or (ratio := getattr(seen, when)) is None:
        return explain_designed(hazard)

    def counted(credit: Credit) -> tuple[float, str]:
        barrier = live.barriers[credit.barrier]
        pfd = barrier.pfd_of(credit, in_service=when == "year")
        assert pfd is not None
        return pfd, f"{barrier.state.capitalize()}. {barrier.reason}".strip()

    today = replace(hazard, paths=tuple(_as_today(path, live) for path in hazard.paths))
    *causes, total = explain_ratio(today, "Now" if when == "now" else "With every barrier in service", counted)
    same = math.isclose(ratio, float(total.value or 0), rel_tol=1e-9)
    if when == "now":
        present = Step(
            "Now, with people present", "a permit brings people into the area: presence is 1", ratio, "× TMEL"
        )
        return (*causes, total) if same else (*causes, total, present)
    added = 0 if same else ratio - float(total.value or 0)
    terms = (Term("In service", total.value), Term("Added by time out of service", added))
    formula = "Σ over periods (hours × frequency in that period) / 8760 / TMEL"
    return (*causes, total, Step(f"Over the last year ({hazard.receptor})", formula, ratio, "× TMEL", terms))


def _as_today(path: Path, live: Live) -> Path:
    if (frequency := live.frequencies.get(path.cause.id)) is None:
        return path
    return replace(
        path, cause=replace(path.cause, frequency_per_year=frequency, source="As the plant's records have it today")
    )
