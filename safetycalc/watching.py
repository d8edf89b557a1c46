"""When a record of demands or trips contradicts what was assumed, and when a hazard asks for action."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from safetycalc.reliability import DISAGREES_BELOW, poisson_tail
from safetycalc.residual.protection import ROUNDING

# The tags of one SIF log one trip within moments, but their clocks and the people who write the orders differ.
ONE_EVENT_WITHIN = timedelta(hours=1)


class Logged(NamedTuple):
    """A demand or a trip as one tag's record has it. `when` is a day, or a time with its offset."""

    tag: Hashable
    order: str
    when: date | datetime


@dataclass(frozen=True)
class Tally:
    """`count` events in `years`, against an assumed rate."""

    count: int
    years: float
    assumed_per_year: float

    @property
    def expected(self) -> float:
        return self.assumed_per_year * self.years

    @property
    def chance(self) -> float:
        """Of so many events or more, if the assumption holds."""
        return poisson_tail(self.count, self.expected)

    @property
    def disagrees(self) -> bool:
        return self.chance < DISAGREES_BELOW

    @property
    def excess(self) -> float:
        """The live rate over the assumed one: max(1, (1 + n) / (1 + assumed × T)), from the gamma posterior.

        >>> lifts = Tally(count=5, years=2, assumed_per_year=0.1)
        >>> lifts.disagrees, round(lifts.excess, 1)
        (True, 5.0)
        """
        return max(1.0, (1 + self.count) / (1 + self.expected))


def distinct_events(records: Sequence[Logged]) -> int:
    """One event that is logged on several tags is one, and two records of one tag are two.

    Records are taken for one event if they share an order, lie within an hour, or share a day and one has no time.

    >>> day = date(2024, 5, 2)
    >>> distinct_events([Logged("PT-1", "A", day), Logged("XV-2", "B", day), Logged("XV-2", "C", day)])
    2
    """
    return len(as_events(records))


def as_events(records: Sequence[Logged]) -> list[list[Logged]]:
    """The records of each of the `distinct_events`, oldest first."""
    events: list[list[Logged]] = []
    by_order: dict[str, list[list[Logged]]] = defaultdict(list)
    by_day: dict[date, list[list[Logged]]] = defaultdict(list)
    for record in sorted(records, key=lambda each: (_day(each.when), str(each.when))):
        day = _day(record.when)
        near = (event for event in (*by_day[day - timedelta(days=1)], *by_day[day]) if _coincide(event[0], record))
        candidates = (*by_order[record.order], *near)
        event = next((each for each in candidates if all(other.tag != record.tag for other in each)), None)
        if event is None:
            events.append(event := [])
            by_day[day].append(event)
        event.append(record)
        if record.order:
            by_order[record.order].append(event)
    return events


def _day(when: date | datetime) -> date:
    return when.date() if isinstance(when, datetime) else when


def _coincide(one: Logged, other: Logged) -> bool:
    if isinstance(one.when, datetime) and isinstance(other.when, datetime):
        return abs(one.when - other.when) <= ONE_EVENT_WITHIN
    return _day(one.when) == _day(other.when)


def assumed_demands(reaching: Iterable[tuple[Hashable, float]]) -> float:
    """Demands a year on a barrier, from how often each initiating event gets as far as it.

    An event that several scenarios or receptors share demands it once, at the highest of their figures.

    >>> assumed_demands([("loop fails", 0.01), ("loop fails", 0.1), ("fire", 0.025)])
    0.125
    """
    highest: dict[Hashable, float] = defaultdict(float)
    for event, per_year in reaching:
        highest[event] = max(highest[event], per_year)
    return sum(highest.values())


def asks_for_action(before: float, after: float, margin: float) -> bool:
    """Whether going from one ratio (frequency / tolerable) to another takes a hazard past 1 + margin.

    One that was past it already must grow by the margin, or every trifle would ask for action.

    >>> [asks_for_action(*ratios, margin=0.1) for ratios in [(1, 1.1), (1.08, 1.12), (30, 31), (30, 34)]]
    [False, True, False, True]
    """
    limit = (1 + margin) * ROUNDING
    return after > limit * (before if before > limit else 1)
