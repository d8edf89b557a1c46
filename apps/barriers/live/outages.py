"""Bypasses and waits for repair, merged by tag, and what they leave of each barrier."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from apps.barriers.live.conditions import Condition, Facts, at_least_claimed
from apps.barriers.live.structure import ApprovedBarrier
from apps.core.snapshots import Evidence
from apps.maintenance.history import Event
from apps.maintenance.moments import Moment
from apps.sis.outage import Channels
from safetycalc.base import HOURS_PER_YEAR

YEAR = timedelta(hours=HOURS_PER_YEAR)


@dataclass(frozen=True, kw_only=True)
class Outage:
    """Tags, or whole barriers, out of service from `start`. With no `end` they are not back yet.

    `measures` gives the PFD of a temporary measure by the id of the barrier that it stands in for.
    """

    start: datetime
    end: datetime | None = None
    kind: Literal["bypass", "repair", "permit"] = "permit"
    item_ids: tuple[str, ...] = ()
    barrier_ids: tuple[str, ...] = ()
    measures: Mapping[str, float] = field(default_factory=dict)
    people_present: bool = False
    # Of a permit: its id, and the end that it allows.
    key: str = ""
    planned_end: datetime | None = None
    evidence: Evidence | None = None
    # The record that it comes from.
    event: Event | None = None

    def holds_at(self, moment: datetime) -> bool:
        return self.start <= moment and (self.end is None or moment < self.end)


class Spell(NamedTuple):
    """An unbroken time for which one tag was out, however many records and permits say so."""

    start: datetime
    end: datetime | None
    outages: tuple[Outage, ...]

    @property
    def hours(self) -> float:
        return hours_of(self.end) - hours_of(self.start)

    @property
    def evidence(self) -> list[Evidence]:
        return list(dict.fromkeys(outage.evidence for outage in self.outages if outage.evidence))


class Effect(NamedTuple):
    """What some outages leave of a barrier. `measure` is the PFD of a temporary measure that stands in for it."""

    pfds: Mapping[str, float]
    defeated: bool
    measure: float | None = None


class Stretch(NamedTuple):
    """A time in which the same outages weakened a barrier, in hours since 1970. One that has no end lasts for ever."""

    start_h: float
    end_h: float
    effect: Effect
    outages: tuple[Outage, ...]


def hours_of(moment: datetime | None) -> float:
    return moment.timestamp() / 3600 if moment else math.inf


def first_day_of_year(now: datetime) -> date:
    """An outage that ended before this day has no part in the last year, in any time zone."""
    return (now - YEAR - timedelta(days=2)).date()


def recorded_outages(item_ids: Iterable[str], facts: Facts, since: date | None = None) -> Iterator[Outage]:
    """Those of the last year, or from `since`. A day with no time counts in full, as far as it has passed."""
    first_day = since or first_day_of_year(facts.now)
    for item in item_ids:
        for event in facts.histories[item].events if item in facts.histories else ():
            if event.kind != "bypass" and not event.is_dangerous:
                continue
            finished = event.finished
            if finished and (finished.date() if isinstance(finished, datetime) else finished) < first_day:
                continue
            end = _moment(finished, facts.zone, days_on=1) if finished else None
            yield Outage(
                start=_moment(event.started, facts.zone),
                end=min(end, facts.now) if end and not event.is_open else end,
                kind="bypass" if event.kind == "bypass" else "repair",
                item_ids=(item,),
                evidence=Evidence(event.label, event.url, event.changed_at),
                event=event,
            )


def _moment(moment: Moment, zone: tzinfo, days_on: int = 0) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment + timedelta(days_on), time(), zone)


def timed_by_permits(outages: Sequence[Outage], covers: Mapping[str, Collection[str]]) -> list[Outage]:
    """A bypass record that gives only days takes the times of the permits on those days, for it is the same bypass.

    `covers` holds the tags of each barrier that a permit may name whole.
    """
    permits = defaultdict(list)
    for outage in outages:
        if outage.kind == "permit":
            for item in set(outage.item_ids).union(*(covers.get(key, ()) for key in outage.barrier_ids)):
                permits[item].append(outage)
    return [
        _timed(each, permits[each.item_ids[0]]) if each.kind == "bypass" and each.item_ids[0] in permits else each
        for each in outages
    ]


def _timed(outage: Outage, permits: Sequence[Outage]) -> Outage:
    if (event := outage.event) is None:
        return outage
    start, end = outage.start, outage.end
    if not isinstance(event.started, datetime):
        starts = [each.start for each in permits if each.start.astimezone(outage.start.tzinfo).date() == event.started]
        start = min(starts, default=start)
    if end and not isinstance(event.finished, datetime):
        zone = outage.start.tzinfo
        ends = [each.end for each in permits if each.end and each.end.astimezone(zone).date() == event.finished]
        end = max(ends, default=end)
    return replace(outage, start=start, end=end) if end is None or start < end else outage


def merged(outages: Iterable[Outage]) -> list[Spell]:
    """The union in time, oldest first."""
    spells: list[Spell] = []
    for outage in sorted(outages, key=lambda each: hours_of(each.start)):
        if spells and hours_of(outage.start) <= hours_of((last := spells[-1]).end):
            spells[-1] = Spell(last.start, max(last.end, outage.end, key=hours_of), (*last.outages, outage))
        else:
            spells.append(Spell(outage.start, outage.end, (outage,)))
    return spells


class Weakening:
    """What outages do to one barrier."""

    def __init__(self, barrier: ApprovedBarrier, condition: Condition) -> None:
        self.barrier, self.condition = barrier, condition
        self._defeated = Effect(dict.fromkeys(barrier.claims, 1.0), True)
        self._without: dict[frozenset[str], Effect] = {}

    def stretches(self, outages: Sequence[Outage]) -> tuple[Stretch, ...]:
        starting, ending = defaultdict(list), defaultdict(list)
        for index, outage in enumerate(outages):
            if (start := hours_of(outage.start)) < (end := hours_of(outage.end)):
                starting[start].append(index)
                ending[end].append(index)
        found, running = [], dict[int, Outage]()
        for start, end in pairwise(sorted({*starting, *ending})):
            running |= {index: outages[index] for index in starting.get(start, ())}
            for index in ending.get(start, ()):
                del running[index]
            if together := tuple(running.values()):
                found.append(Stretch(start, end, self.effect(together), together))
        return tuple(found)

    def effect(self, outages: Sequence[Outage]) -> Effect:
        """With all of these at once, whatever their times."""
        key = self.barrier.id
        if any(key in outage.barrier_ids for outage in outages):
            bare = self._defeated
        else:
            bare = self._without_tags(frozenset(item for outage in outages for item in self._tags_in(outage)))
        measure = self._measure(outages)
        if measure is None or not self.condition.present:
            return bare
        usual = self.condition.pfds
        pfds = {slot: min(pfd, max(measure, usual[slot] or 0)) for slot, pfd in bare.pfds.items()}
        return Effect(pfds, bare.defeated, measure)

    def _tags_in(self, outage: Outage) -> Collection[str]:
        whole = self.barrier.id in outage.barrier_ids
        return self.barrier.tags.keys() if whole else self.barrier.tags.keys() & outage.item_ids

    def _measure(self, outages: Sequence[Outage]) -> float | None:
        """It makes up for its own permit's outage and the records of that, and for no other."""
        key = self.barrier.id
        if not (measured := [outage for outage in outages if key in outage.measures]):
            return None
        covered = {item for outage in measured for item in self._tags_in(outage)}
        others = (outage for outage in outages if key not in outage.measures)
        if any(outage.kind == "permit" or not covered.issuperset(self._tags_in(outage)) for outage in others):
            return None
        return max(outage.measures[key] for outage in measured)

    def _without_tags(self, items: frozenset[str]) -> Effect:
        if items not in self._without:
            self._without[items] = self._with_channels_left(items) or self._defeated
        return self._without[items]

    def _with_channels_left(self, items: frozenset[str]) -> Effect | None:
        """Nothing is known of what backs up a tag that a SIF relies on and its design does not name."""
        design = self.barrier.design
        if not (design and self._channels and items <= self._in_design):
            return None
        left = self._channels.figures_without(items)
        if left.pfh is None:
            return None
        return Effect(at_least_claimed(self.barrier, design.share(left.pfd, left.pfh)), False)

    @cached_property
    def _channels(self) -> Channels | None:
        assessed = self.condition.assessed
        return Channels(assessed.function, assessed.live) if assessed and assessed.live.case else None

    @cached_property
    def _in_design(self) -> set[str | None]:
        return {part.item_id for part in self.barrier.function.parts} if self.barrier.function else set()
