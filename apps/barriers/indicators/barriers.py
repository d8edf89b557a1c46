"""What the records say of the approved barriers, month by month."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cached_property

from apps.barriers import judging
from apps.barriers.indicators.measures import Counted, Entry, Link
from apps.barriers.indicators.months import first_day, month_of
from apps.barriers.indicators.punctuality import Duty, done_late, done_on_time
from apps.barriers.live import Facts, Outage, Picture
from apps.barriers.live.outages import Spell, hours_of, merged, recorded_outages, timed_by_permits
from apps.barriers.live.structure import ApprovedBarrier
from apps.barriers.live.trials import EARLY, trials_of
from apps.barriers.permits.outages import permit_outages
from apps.core.models import Plant
from apps.core.numbers import format_number
from apps.core.reliance import holds_until
from apps.maintenance.history import Event, History
from apps.sis.data import TestDue
from apps.sis.due import due_after
from safetycalc.watching import Logged, as_events

# The hours of an open bypass grow by the clock.
_FRESH_FOR = timedelta(minutes=15)
# The other reasons for being unwatched have no date, and so hold in every month.
_DATED = ("no-records", "records-ended")


def _links(events: Iterable[Event]) -> tuple[Link, ...]:
    return tuple(Link(event.label, event.url) for event in events)


class BarrierRecords:
    """Today's approved barriers and intervals are applied to every month from `earliest`."""

    def __init__(self, plant: Plant, picture: Picture, facts: Facts, earliest: int) -> None:
        self.plant, self.picture, self.facts, self.earliest = plant, picture, facts, earliest
        self.barriers, self.this_month = picture.structure.barriers, month_of(plant.today())
        self.histories = {key: facts.histories[key] for key in picture.structure.on_item if key in facts.histories}
        self._names: dict[str, Link] = {}

    @cached_property
    def observed(self) -> range:
        """The months that the records cover. With no record of any barrier, none is."""
        firsts = [history.events[0].day for history in self.histories.values() if history.events]
        if not firsts:
            return range(0)
        first = min(*firsts, self.plant.observed_from or date.max)
        return range(max(month_of(first), self.earliest), month_of(self.facts.last_day) + 1)

    def demands(self) -> Counted:
        """A record on a tag that several barriers share is one demand."""
        entries, counted = [], set[object]()
        for barrier in self.barriers.values():
            demands = (event for history in self._own(barrier) for event in history.demands)
            by_log = defaultdict(list)
            for event in demands:
                by_log[Logged(event.item_id, event.external_id, event.started)].append(event)
            for logs in as_events([logged for logged, own in by_log.items() for _ in own]):
                events = [by_log[logged].pop() for logged in logs]
                if not counted.issuperset(ids := [event.id for event in events]):
                    counted.update(ids)
                    entries.append(self._on_a_day(barrier, events[0].day, "Demanded", events))
        return Counted(entries, self.observed)

    def failures(self) -> Counted:
        entries = []
        for item, history in self.histories.items():
            if any(event.is_dangerous for event in history.events):
                barrier = self.barriers[self.picture.structure.on_item[item][0]]
                # The failures of a device that has since been renewed did happen.
                for trial in trials_of([replace(history, renewed_on=None)], None):
                    if trial.failed:
                        entries.append(self._on_a_day(barrier, trial.day, f"{history.tag} failed", trial.events))
        return Counted(entries, self.observed)

    def bypassed_hours(self) -> Counted:
        since, structure = first_day(self.earliest), self.picture.structure
        recorded = (each for each in recorded_outages(self.histories, self.facts, since) if each.kind == "bypass")
        permits = [self.picture.by_barrier_ids(each) for each in permit_outages(self.plant, since)]
        covers = {key: structure.barriers[key].tags.keys() for each in permits for key in each.barrier_ids}
        outages = timed_by_permits([*recorded, *permits], covers)
        if any(each.end is None or each.end >= self.facts.now for each in outages):
            holds_until(self.facts.now + _FRESH_FOR)
        entries = [
            entry
            for key, own in self.picture.by_barrier(outages).items()
            for spell in merged(own)
            for entry in self._by_month(self.barriers[key], spell)
        ]
        return Counted(entries, self.observed)

    def _by_month(self, barrier: ApprovedBarrier, spell: Spell) -> Iterator[Entry]:
        zone, records = self.facts.zone, tuple(Link(each.text, each.url) for each in spell.evidence)
        end = min(spell.end or self.facts.now, self.facts.now, self._last_seen(spell.outages), key=hours_of)
        start, end = spell.start.astimezone(zone), end.astimezone(zone)
        for month in range(max(month_of(start), self.earliest), month_of(end) + 1):
            opens, closes = (self._midnight(first_day(each)) for each in (month, month + 1))
            if (hours := min(hours_of(end), hours_of(closes)) - max(hours_of(start), hours_of(opens))) > 0:
                until = f"to {end:%Y-%m-%d %H:%M}" if spell.end else "and not back in service"
                text = f"{format_number(hours)} h in this month. Bypassed from {start:%Y-%m-%d %H:%M} {until}."
                yield Entry(month, month, self._name(barrier), text, records, hours)

    def _last_seen(self, outages: Iterable[Outage]) -> datetime:
        """A record that is open when the records end says nothing of the time since."""
        if self.facts.records_end is None or any(each.kind == "permit" for each in outages):
            return self.facts.now
        return self._midnight(self.facts.records_end + timedelta(days=1))

    def _midnight(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.facts.zone)

    def tests(self) -> Counted:
        """A tag that several barriers rely on is tested once, at the shortest of their intervals."""
        strictest: dict[object, tuple[ApprovedBarrier, TestDue]] = {}
        for key, barrier in self.barriers.items():
            for test in self.picture.conditions[key].tests:
                same = (test.item_id or test.group, test.kind)
                if same not in strictest or test.interval_h < strictest[same][1].interval_h:
                    strictest[same] = (barrier, test)
        return Counted([entry for each in strictest.values() for entry in self._rounds(*each)], self.observed)

    def _rounds(self, barrier: ApprovedBarrier, test: TestDue) -> Iterator[Entry]:
        duty = Duty(self._name(barrier), f"The {test.kind} test of {test.tag or 'an untagged part'}")
        since = last_counted = self._commissioned(barrier, test)
        for event in self._done(test):
            if since and event.day <= since:
                continue
            if since and last_counted:
                due = due_after(since, test.interval_h)
                if event.day > due:
                    yield done_late(duty, due, event.day, event.day, _links([event]))
                    last_counted = event.day
                # Retests and extra tests would flatter the share.
                elif (event.day - last_counted).days * 24 >= (1 - EARLY) * test.interval_h:
                    if event.kind == f"{test.kind}_test":
                        yield done_on_time(duty, due, event.day, _links([event]))
                    last_counted = event.day
            since, last_counted = event.day, last_counted or event.day
        if test.due and test.overdue_days:
            yield done_late(duty, test.due, test.due + timedelta(test.overdue_days), None)

    def _done(self, test: TestDue) -> list[Event]:
        """A proof test also does for a partial one."""
        history = self.histories.get(test.item_id or "")
        kinds = ("proof_test", f"{test.kind}_test")
        return [event for event in history.events if event.result and event.kind in kinds] if history else []

    def _commissioned(self, barrier: ApprovedBarrier, test: TestDue) -> date | None:
        if assessed := self.picture.conditions[barrier.id].assessed:
            return next(group.commissioned for group in assessed.function.groups if group.id == test.group)
        return self.facts.commissioned_on(barrier)

    def unwatched(self) -> Counted:
        first = self.observed.start if self.observed else self.this_month
        entries = [entry for barrier in self.barriers.values() for entry in self._watch(barrier, first)]
        return Counted(entries, range(first, self.this_month + 1) if self.barriers else range(0))

    def _watch(self, barrier: ApprovedBarrier, first: int) -> Iterator[Entry]:
        """Its months before it was watched, while it was, and after. It counts in none before it was commissioned."""
        condition, name, end = self.picture.conditions[barrier.id], self._name(barrier), self.this_month + 1
        commissioned = {test: self._commissioned(barrier, test) for test in condition.tests if test.kind == "proof"}
        if not condition.present:
            first = self.this_month
        elif commissioned and all(commissioned.values()):
            first = max(first, min(month_of(min(filter(None, commissioned.values()))), self.this_month))
        doubts = [each for each in condition.doubts if each.state == "unwatched"]
        lasting = [each for each in doubts if each.code not in _DATED]
        if lasting or any(each.code == "no-records" for each in doubts):
            yield Entry(first, self.this_month, name, " ".join(each.text for each in doubts))
            return
        own = self._own(barrier)
        tried = (next((e.day for e in history.events if e.result or e.is_dangerous), None) for history in own)
        tested = (done[0].day for test, day in commissioned.items() if not day and (done := self._done(test)))
        begins = max(month_of(max([min(filter(None, tried), default=date.min), *tested])), first)
        ended = [month_of(history.observed_to + timedelta(days=1)) for history in own if history.has_ended]
        stops = max(min(ended, default=end), begins) if condition.present else end
        parts = (
            Entry(first, begins - 1, name, "It had no test or demand on record yet, or no date to count from."),
            Entry(begins, stops - 1, name, "", amount=0),
            Entry(stops, self.this_month, name, " ".join(each.text for each in doubts)),
        )
        yield from (part for part in parts if part.first <= part.last)

    def _own(self, barrier: ApprovedBarrier) -> list[History]:
        return [self.histories[item] for item in barrier.tags if item in self.histories]

    def _name(self, barrier: ApprovedBarrier) -> Link:
        if barrier.id not in self._names:
            self._names[barrier.id] = Link(barrier.name, judging.barrier_url(self.plant, barrier))
        return self._names[barrier.id]

    def _on_a_day(self, barrier: ApprovedBarrier, day: date, what: str, events: Iterable[Event]) -> Entry:
        return Entry(month_of(day), month_of(day), self._name(barrier), f"{what} on {day}.", _links(events))
