"""Which of the proof tests that fall due before a turnaround can wait for it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple

from apps.barriers import judging
from apps.barriers.deferral.advice import MOST_MONTHS, months_after
from apps.barriers.deferral.lateness import DueTest, Lateness, Target, dated
from apps.barriers.live import Picture
from apps.barriers.live.structure import ApprovedBarrier, ApprovedHazard
from apps.core.errors import Invalid
from apps.core.models import Plant

Answer = Literal["cannot-wait", "not-together", "unknown", "can-wait"]
ANSWERS: dict[Answer, str] = {
    "cannot-wait": "Cannot wait",
    "not-together": "Do it, so that others can wait",
    "unknown": "Could not be judged",
    "can-wait": "Can wait",
}


class Strain(NamedTuple):
    """A hazard's ratio to its tolerable frequency on the day, or a SIF's to its `target`. `key` is either's id."""

    ratio: float
    past_limit: bool
    key: str
    target: Target | None = None


@dataclass(frozen=True)
class Line:
    """One tag's test. `ratio` is the worst of its hazards' on the day, to its tolerable frequency."""

    label: str
    barriers: tuple[ApprovedBarrier, ...]
    answer: Answer
    tests: tuple[DueTest, ...] = ()
    hazard: ApprovedHazard | None = None
    ratio: float | None = None
    why: str = ""

    @property
    def due(self) -> date | None:
        return min((test.due for test in self.tests), default=None)


class TurnaroundTests:
    """A test `cannot-wait` if it alone takes a hazard past its limit, or a SIF past its target.

    Of the rest, the costliest are marked `not-together` until those that are left can all wait at once.
    """

    def __init__(self, plant: Plant, picture: Picture, day: date) -> None:
        if not plant.today() <= day <= months_after(plant.today(), 2 * MOST_MONTHS):
            raise Invalid.of("on", "Give a day from today to ten years ahead.")
        self.picture, self.day, self.lateness = picture, day, Lateness(picture, plant.today())
        by_tag = defaultdict(list)
        for barrier in picture.structure.barriers.values():
            for test in dated(barrier, picture.conditions[barrier.id].tests):
                if test.of.kind == "proof" and test.due < day:
                    by_tag[test.of.item_id or test.of.group].append(test)
        lines = [*self._judged(list(by_tag.values())), *self._undated()]
        order = list(ANSWERS)
        self.lines = sorted(lines, key=lambda line: (order.index(line.answer), line.due or day, line.label))

    def latest(self, line: Line) -> date | None:
        """The last day for one that cannot wait, with every other test on time."""
        if line.answer != "cannot-wait":
            return None
        days = self.lateness.days_allowed(line.tests, self.lateness.hazards(line.tests))
        return self.lateness.counted_from(line.tests) + timedelta(days)

    def _judged(self, tags: list[list[DueTest]]) -> Iterator[Line]:
        waiting = dict(enumerate(tags))
        strained = self._all_of(waiting)
        # One that can wait with all the others can wait alone, which saves working most of them out.
        alone = {n: self._ratios(own) for n, own in waiting.items() if self._is_past(self._worst(own, strained))}
        for n, ratios in alone.items():
            if self._is_past(worst := self._worst(tags[n], ratios)):
                yield self._line(waiting.pop(n), "cannot-wait", worst)
        together = first = self._all_of(waiting) if alone else strained
        while chosen := _costliest({n: ratios for n, ratios in alone.items() if n in waiting}, together):
            yield from (self._line(waiting.pop(n), "not-together", self._worst(tags[n], first)) for n in chosen)
            together = self._all_of(waiting)
        for own in waiting.values():
            guarded = judging.guarded_by(self.picture, (test.barrier for test in own))
            if why := next(judging.unknowns(self.picture, {}, guarded), ""):
                yield self._line(own, "unknown", None, why)
            else:
                yield self._line(own, "can-wait", self._worst(own, together))

    def _all_of(self, waiting: Mapping[int, list[DueTest]]) -> dict[str, Strain]:
        return self._ratios([test for own in waiting.values() for test in own])

    def _ratios(self, tests: Sequence[DueTest]) -> dict[str, Strain]:
        """By hazard and by SIF, with these tests undone."""
        pfds = self.lateness.pfds(tests, self.day)
        years = ((hazard.id, self.lateness.year(hazard, pfds)) for hazard in self.lateness.hazards(tests))
        found = {key: Strain(year.ratio, year.is_past_limit(self.picture.margin), key) for key, year in years}
        for target in self.lateness.targets(tests, pfds):
            found[target.barrier.id] = Strain(target.pfd / target.limit, target.is_missed, target.barrier.id, target)
        return found

    def _worst(self, tests: Sequence[DueTest], ratios: dict[str, Strain]) -> Strain | None:
        """A SIF's target speaks only where it is missed, and no hazard is past its limit."""
        own = (ratios[key] for test in tests for key in (*test.barrier.hazard_ids, test.barrier.id) if key in ratios)
        return max(own, key=lambda each: (each.past_limit, each.target is None, each.ratio), default=None)

    def _is_past(self, worst: Strain | None) -> bool:
        return worst is not None and worst.past_limit

    def _line(self, tests: list[DueTest], answer: Answer, worst: Strain | None, why: str = "") -> Line:
        barriers = tuple({test.barrier.id: test.barrier for test in tests}.values())
        if worst and worst.target:
            return Line(tests[0].label, barriers, answer, tuple(tests), why=f"By then {worst.target}.")
        hazard, ratio = (self.picture.structure.hazards[worst.key], worst.ratio) if worst else (None, None)
        return Line(tests[0].label, barriers, answer, tuple(tests), hazard, ratio, why)

    def _undated(self) -> Iterator[Line]:
        for key, barrier in self.picture.structure.barriers.items():
            condition = self.picture.conditions[key]
            tests = [test for test in condition.tests if test.kind == "proof"]
            if condition.present and not tests:
                why = "It has no approved test interval." if barrier.tags else "It has no tag, so it has no test."
                yield Line(barrier.name, (barrier,), "unknown", why=why)
            for test in tests:
                if test.due is None:
                    why = "It has no test on record, and no commissioning date."
                    yield Line(test.tag or f"An untagged part of {barrier.name}", (barrier,), "unknown", why=why)


def _costliest(alone: Mapping[int, Mapping[str, Strain]], together: Mapping[str, Strain]) -> list[int]:
    """For each hazard or SIF past its limit, the test whose delay costs it most, unless one is chosen already."""
    costs = [(-each.ratio, n, key) for n, own in alone.items() for key, each in own.items() if together[key].past_limit]
    chosen, eased = [], set[str]()
    for _, n, key in sorted(costs):
        if key not in eased:
            chosen.append(n)
            eased.update(alone[n])
    return chosen
