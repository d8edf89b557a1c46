"""An IPL's records as trials: the occasions on which it was put to the test, each counted once and as found."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from apps.maintenance.history import Event, History
from apps.maintenance.moments import day_of
from safetycalc.base import HOURS_PER_YEAR

# Tests keep to their interval only roughly. One that is earlier than this share of it is a retest or an extra.
EARLY = 0.25


class Trial(NamedTuple):
    """A dangerous failure that was found in any other way than by a proof test is a failed demand."""

    day: date
    kind: Literal["test", "demand"]
    failed: bool
    events: tuple[Event, ...]


class Tried(NamedTuple):
    """A barrier's trials in sum, with the tags and the interval by which they were counted."""

    item_ids: frozenset[str] = frozenset()
    interval_h: float | None = None
    tests: int = 0
    demands: int = 0
    failed: tuple[Trial, ...] = ()
    last_two_failed: bool = False

    @classmethod
    def of(cls, histories: Sequence[History], interval_h: float | None) -> "Tried":
        trials = trials_of(histories, interval_h)
        tests = sum(trial.kind == "test" for trial in trials)
        return cls(
            item_ids=frozenset(str(history.item_id) for history in histories),
            interval_h=interval_h,
            tests=tests,
            demands=len(trials) - tests,
            failed=tuple(trial for trial in trials if trial.failed),
            last_two_failed=len(trials) > 1 and trials[-1].failed and trials[-2].failed,
        )

    @property
    def total(self) -> int:
        return self.tests + self.demands


@dataclass(slots=True)
class _Occasion:
    """The records of one day, and those of the same orders on the IPL's other tags."""

    day: date
    events: list[Event] = field(default_factory=list)

    def trials(self) -> Iterator[Trial]:
        failed = [event for event in self.events if event.is_dangerous]
        tests = [event for event in failed or self.events if event.kind == "proof_test"]
        demands = [event for event in failed or self.events if event.kind == "demand"]
        if tests:
            repeats = _most_on_one_tag(tests) if failed else 1
            yield from [Trial(self.day, "test", bool(failed), tuple(failed or tests))] * repeats
        if demands or not tests:
            repeats = _most_on_one_tag(demands)
            yield from [Trial(self.day, "demand", bool(failed), tuple(failed or demands))] * repeats


def _most_on_one_tag(events: Sequence[Event]) -> int:
    if len(events) < 2:
        return 1
    return max(Counter(tag for tag, _ in {(event.tag, event.external_id) for event in events}).values())


def trials_of(histories: Iterable[History], interval_h: float | None) -> tuple[Trial, ...]:
    """Oldest first, with one passed test at most in each interval. With no interval, that is one a year."""
    events = [
        event
        for history in histories
        for event in history.events
        if (event.is_dangerous or (event.result == "pass" and event.kind in ("proof_test", "demand")))
        and not (history.renewed_on and event.day < history.renewed_on)
    ]
    # A failure's own record follows the test that found it.
    events.sort(key=lambda event: (event.day, event.kind == "failure"))
    found = (trial for occasion in _occasions(events) for trial in occasion.trials())
    return tuple(_without_retests(found, (interval_h or HOURS_PER_YEAR) / 24))


def _occasions(events: Sequence[Event]) -> list[_Occasion]:
    occasions: list[_Occasion] = []
    by_order: dict[str, _Occasion] = {}
    failing, repaired = None, date.min
    for event in events:
        day, occasion = event.day, by_order.get(event.external_id)
        # A standing order comes round again on the same tag.
        if occasion and any((each.tag, each.kind) == (event.tag, event.kind) for each in occasion.events):
            occasion = None
        if not occasion and event.kind == "failure" and day <= repaired:
            occasion = failing
        if not occasion:
            if not occasions or occasions[-1].day != day:
                occasions.append(_Occasion(day))
            occasion = occasions[-1]
        occasion.events.append(event)
        by_order[event.external_id] = occasion
        if event.failed_trial:
            failing, repaired = occasion, day_of(event.finished) if event.finished else day
    return occasions


def _without_retests(trials: Iterable[Trial], interval_days: float) -> Iterator[Trial]:
    grace, due, last_failure = EARLY * interval_days, float("-inf"), float("-inf")
    for trial in trials:
        day = trial.day.toordinal()
        counts = trial.kind == "test" and day >= due - grace and (trial.failed or day >= last_failure + grace)
        if counts:
            due = max(due, day) + interval_days
        if trial.failed:
            last_failure = day
        if counts or trial.failed or trial.kind == "demand":
            yield trial
