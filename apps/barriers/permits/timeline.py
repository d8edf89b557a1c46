"""The year ahead of a bypass: what else is out when, and each hazard's frequency then."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from apps.barriers.live import Outage, Picture
from apps.barriers.live.outages import Weakening, hours_of, merged
from apps.barriers.live.structure import ApprovedBarrier, ApprovedHazard
from apps.barriers.permits.clock import HOUR
from apps.barriers.permits.question import A_YEAR, Question
from apps.core.wording import first_few
from safetycalc.residual.bypass import Allowance, Stretch
from safetycalc.residual.protection import Floats


class Timeline:
    """`hazards` are those that the bypass bears on and that can be worked out. Its arrays follow them.

    A permit is taken to end on time. One that has overrun, and an open record that no permit covers, have no end.
    """

    def __init__(
        self, picture: Picture, question: Question, start: datetime, hazards: Sequence[ApprovedHazard]
    ) -> None:
        self.picture, self.start, self.hazards = picture, start, hazards
        self._guards = {key for hazard in hazards for key in hazard.barrier_ids}
        self._weakenings: dict[str, Weakening] = {}
        places = {key: place for place, key in enumerate(picture.risk.hazard_ids)}
        self._places = np.array([places[hazard.id] for hazard in hazards], dtype=np.intp)
        measure, barrier_of = question.measure, picture.structure.barrier_of
        self.bypass = Outage(
            start=start,
            item_ids=tuple(question.tags),
            barrier_ids=tuple(barrier_of.get(key, key) for key in question.barriers),
            measures={barrier_of.get(measure.barrier, measure.barrier): measure.pfd} if measure.pfd else {},
            people_present=question.people_present,
            key=str(question.permit.pk) if question.permit else "",
        )
        self._guards |= self._reach(self.bypass)
        self.bearing = [outage for outage in picture.outages if not self._guards.isdisjoint(self._reach(outage))]
        self._ended = self._with_ends(self.bearing)
        self._ahead = [each for each in self._ended if hours_of(each.end) > hours_of(max(each.start, picture.now))]

    def others_between(self, start: datetime, end: datetime) -> list[Outage]:
        """The other outages in that time, leaving out the records of any permit that is listed or is being judged."""
        found = [each for each in self._ahead if each.start <= end and hours_of(each.end) > hours_of(start)]
        return [each for each in found if each.kind == "permit" or not each.key]

    def pfds(self, outages: Iterable[Outage]) -> dict[str, float]:
        """By slot, presence included, with all of these at once."""
        risk, by_barrier = self.picture.risk, defaultdict(list)
        for outage in outages:
            for key in self._reach(outage) & self._guards:
                by_barrier[key].append(outage)
        found: dict[str, float] = {}
        for key, own in by_barrier.items():
            found |= self._weakening(key).effect(own).pfds
            if any(outage.people_present for outage in own):
                found |= dict.fromkeys(risk.presence_slots(key), 1.0)
        return found

    def pfds_at(self, moment: datetime) -> dict[str, float]:
        return self.pfds([self.bypass, *(each for each in self._ahead if each.holds_at(moment))])

    def allowance(self) -> Allowance:
        risk, places = self.picture.risk, self._places
        usual, per_year = risk.protection.usual[places], self.picture.year.per_year[places]
        return Allowance(risk.protection.tolerable[places], risk.margin, per_year, usual, list(self._stretches()))

    def hours_joined(self, barrier: ApprovedBarrier | None, end: datetime | None) -> float:
        """For how long the same tags are bypassed just before and after this, with no break. Of one barrier, or any."""
        own = self._tags_of(self.bypass) & barrier.tags.keys() if barrier else self._tags_of(self.bypass)
        whole = set(self.bypass.barrier_ids) & {barrier.id} if barrier else set(self.bypass.barrier_ids)
        same = [
            replace(each, end=each.end or max(each.start, self.start))
            for each in self._ended
            if each.kind != "repair" and (own & self._tags_of(each) or whole.intersection(each.barrier_ids))
        ]
        asked = replace(self.bypass, end=end or self.start)
        spell = next(each for each in merged([asked, *same]) if any(one is asked for one in each.outages))
        return (self.start - spell.start) / HOUR + hours_of(spell.end) - hours_of(asked.end)

    def _stretches(self) -> Iterator[Stretch]:
        now, last = self.picture.now, self.start + A_YEAR
        edges = {edge for each in self._ahead for edge in (each.start, each.end) if edge and now < edge}
        for first, then in pairwise(sorted({now, self.start, last, *edges})):
            others = [each for each in self._ahead if each.holds_at(first)]
            during = self.start <= first < last
            # An outage with no end is counted up to the start, and then for as long as the bypass lasts.
            booked = others if first < self.start else [each for each in others if each.end]
            label = first_few([each.evidence.text for each in booked if each.evidence], 3)
            planned = self._frequency([self.bypass, *others]) if during else None
            yield Stretch((then - first) / HOUR, self._frequency(booked), planned, label)

    def _frequency(self, outages: Collection[Outage]) -> Floats:
        risk = self.picture.risk
        pfds = {slot: pfd for slot, pfd in self.pfds(outages).items() if slot in risk.usual}
        return (risk.protection.frequency(pfds) if pfds else risk.protection.usual)[self._places]

    def _with_ends(self, outages: Sequence[Outage]) -> list[Outage]:
        """An open bypass record under a running permit is that permit's, so it takes the permit's key and end."""
        now = self.picture.now
        ended = [self._as_planned(each) if each.kind == "permit" and not each.end else each for each in outages]
        running = [new for new, old in zip(ended, outages, strict=True) if old.key and not old.end and old.start <= now]
        running.sort(key=lambda each: hours_of(each.end))
        covering = {item: permit for permit in running for item in self._tags_of(permit)}
        return [
            replace(each, end=permit.end, key=permit.key)
            if each.kind == "bypass" and not each.end and (permit := covering.get(each.item_ids[0]))
            else each
            for each in ended
        ]

    def _as_planned(self, permit: Outage) -> Outage:
        if permit.key == self.bypass.key:
            return replace(permit, end=max(self.start, permit.start))
        on_time = permit.planned_end and permit.planned_end > self.picture.now
        return replace(permit, end=permit.planned_end) if on_time else permit

    def _reach(self, outage: Outage) -> set[str]:
        structure = self.picture.structure
        whole = {key for key in outage.barrier_ids if key in structure.barriers}
        return whole.union(*(structure.on_item.get(item, ()) for item in outage.item_ids))

    def _tags_of(self, outage: Outage) -> set[str]:
        known = self.picture.structure.barriers
        return set(outage.item_ids).union(*(known[key].tags for key in outage.barrier_ids if key in known))

    def _weakening(self, key: str) -> Weakening:
        if key not in self._weakenings:
            self._weakenings[key] = Weakening(self.picture.structure.barriers[key], self.picture.conditions[key])
        return self._weakenings[key]
