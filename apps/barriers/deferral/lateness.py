"""The live picture with some tests left undone until a later day."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from apps.barriers import judging
from apps.barriers.live import Picture
from apps.barriers.live.conditions import pfds_when_late
from apps.barriers.live.structure import ApprovedBarrier, ApprovedHazard
from apps.core.numbers import format_number
from apps.sis.data import TestDue
from safetycalc.residual.deferral import LateYear, allowed_days
from safetycalc.residual.protection import ROUNDING


class DueTest(NamedTuple):
    """A test that a barrier relies on, with a known date."""

    barrier: ApprovedBarrier
    due: date
    since: date
    of: TestDue

    @property
    def label(self) -> str:
        return self.of.tag or f"An untagged part of {self.barrier.name}"

    def undone_on(self, day: date) -> TestDue:
        """As it stands on that day, if it has not been done."""
        return replace(self.of, overdue_days=max((day - self.due).days, 0), waited_h=24.0 * (day - self.since).days)


class Target(NamedTuple):
    """A SIF's PFD with late tests, and the most that its target allows."""

    barrier: ApprovedBarrier
    pfd: float
    limit: float

    @property
    def is_missed(self) -> bool:
        return self.pfd > self.limit * ROUNDING

    def __str__(self) -> str:
        figures = f"a PFD of {format_number(self.pfd)}, against {format_number(self.limit)}"
        return f"{self.barrier.name} {'misses' if self.is_missed else 'meets'} its target, with {figures}"


def dated(barrier: ApprovedBarrier, tests: Iterable[TestDue]) -> list[DueTest]:
    return [DueTest(barrier, test.due, test.since, test) for test in tests if test.due and test.since]


class Lateness:
    def __init__(self, picture: Picture, today: date) -> None:
        self.picture, self.today = picture, today
        self._per_year = dict(zip(picture.risk.hazard_ids, picture.year.per_year.tolist(), strict=True))
        self._known: dict[object, Mapping[str, float | None]] = {}

    def pfds(self, tests: Iterable[DueTest], day: date) -> dict[str, float]:
        """By slot, of the barriers that these tests bear on. One that can no longer be worked out earns nothing."""
        by_barrier = defaultdict(list)
        for test in tests:
            if test.due < day:
                by_barrier[test.barrier.id].append(test)
        found, usual = dict[str, float](), self.picture.risk.usual
        for key, own in by_barrier.items():
            # The tags of one group are tested together, and its oldest test governs.
            alike = (key, day, frozenset((test.of.group, test.of.kind, test.since) for test in own))
            if alike not in self._known:
                late = [test.undone_on(day) for test in own]
                self._known[alike] = pfds_when_late(own[0].barrier, self.picture.conditions[key], late)
            pfds = self._known[alike].items()
            found |= {slot: max(1.0 if pfd is None else pfd, usual[slot]) for slot, pfd in pfds if slot in usual}
        return found

    def hazards(self, tests: Iterable[DueTest]) -> list[ApprovedHazard]:
        """Those that they guard, and that can be worked out."""
        guarded = judging.guarded_by(self.picture, (test.barrier for test in tests))
        return [hazard for hazard in guarded if hazard.id in self._per_year]

    def year(self, hazard: ApprovedHazard, pfds: Mapping[str, float]) -> LateYear:
        picture, usual = self.picture, self.picture.risk.usual
        growth = max(
            (
                math.prod(pfds[use.slot] / usual[use.slot] for use in path.uses if use.slot in pfds and usual[use.slot])
                for path in hazard.paths
            ),
            default=1.0,
        )
        on_time, late = picture.frequency(hazard, {}), picture.frequency(hazard, pfds)
        assert hazard.tolerable_per_year and on_time is not None and late is not None
        return LateYear(hazard.tolerable_per_year, on_time, self._per_year[hazard.id], late, growth)

    def past_limit(self, hazards: Iterable[ApprovedHazard], pfds: Mapping[str, float]) -> set[str]:
        return {hazard.id for hazard in hazards if self.year(hazard, pfds).is_past_limit(self.picture.margin)}

    def targets(self, tests: Iterable[DueTest], pfds: Mapping[str, float]) -> Iterator[Target]:
        """Of their SIFs in low demand. A hazard has a margin, and a target has none."""
        for key, barrier in {test.barrier.id: test.barrier for test in tests}.items():
            target = barrier.function.target if barrier.function else None
            if target and target.limit and not target.high_demand and key in pfds:
                # One that is only credited as an IPL counts at no less than its claim, which hides its own figure.
                yield Target(barrier, pfds[key], max(target.limit, barrier.claims[key] or 0))

    def missed(self, tests: Iterable[DueTest], pfds: Mapping[str, float]) -> list[Target]:
        return [target for target in self.targets(tests, pfds) if target.is_missed]

    def counted_from(self, tests: Sequence[DueTest]) -> date:
        """When the first of them is due, or today if that has passed."""
        return max(min(test.due for test in tests), self.today)

    def days_allowed(self, tests: Sequence[DueTest], hazards: Sequence[ApprovedHazard], *, targets: bool = True) -> int:
        """After `counted_from`."""
        first, margin = self.counted_from(tests), self.picture.margin

        def is_past_limit(days: int) -> bool:
            pfds = self.pfds(tests, first + timedelta(days))
            if targets and self.missed(tests, pfds):
                return True
            return any(self.year(hazard, pfds).is_past_limit(margin) for hazard in hazards)

        return allowed_days(is_past_limit)
