"""The hazards that can be worked out, as arrays: what barriers' PFDs and outages make of their frequencies."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.barriers.live.conditions import Condition
from apps.barriers.live.outages import Stretch
from apps.barriers.live.structure import ApprovedHazard, Path, Structure
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.residual import inputs
from safetycalc.residual.protection import Floats, Protection, Span

# A barrier is blamed for a hazard's year if its own outages add this share of what the worst barrier's do.
_SHARE_BLAMED = 0.1


class Year(NamedTuple):
    """The arrays are by hazard. The rest is by barrier, for those that were out.

    `averages` holds the hours for which each was, and its PFD over the year. `blamed` names the worst hazard that its
    outages have taken past the limit.
    """

    per_year: Floats
    now: Floats
    past_limit: NDArray[np.bool_]
    hours_to_next_limit: float
    averages: Mapping[str, tuple[float, float | None]]
    blamed: Mapping[str, str]


class Risk:
    """Arrays follow `hazard_ids`. Every other hazard is in `missing`, with the reasons.

    Presence has slots like a barrier's, as work that brings people into the area takes it out.
    """

    def __init__(
        self,
        structure: Structure,
        conditions: Mapping[str, Condition],
        frequencies: Mapping[str, float | None],
        margin: float,
    ) -> None:
        self.structure, self.frequencies, self.margin = structure, frequencies, margin
        self.usual = {slot: pfd for each in conditions.values() for slot, pfd in each.pfds.items() if pfd is not None}
        self.missing = {key: why for key, each in structure.hazards.items() if (why := tuple(self._missing(each)))}
        self.hazard_ids = [key for key in structure.hazards if key not in self.missing]
        self._presence: dict[str, list[str]] = {}
        hazards = [self._as_input(structure.hazards[key]) for key in self.hazard_ids]
        self.protection = Protection([inputs.Barrier(name=slot, pfd=pfd) for slot, pfd in self.usual.items()], hazards)
        self.worth = self._worth()
        blind = [key for key, each in conditions.items() if any(doubt.state == "unwatched" for doubt in each.doubts)]
        self.unwatched_share = self.protection.share_of(self._all_out(blind), among=self._all_out(list(conditions)))

    def per_year_of(self, path: Path) -> float | None:
        return self.frequencies.get(path.cause_id, path.frequency_per_year)

    def frequency(self, hazard: ApprovedHazard, pfds: Mapping[str, float], people_present: bool) -> float | None:
        if hazard.id in self.missing:
            return None
        return sum(
            (self.per_year_of(path) or 0)
            * path.other_factors
            * (1 if people_present else path.presence)
            * math.prod(pfds.get(use.slot, self.usual[use.slot]) for use in path.uses)
            for path in hazard.paths
        )

    def year(self, stretches: Mapping[str, tuple[Stretch, ...]], now_h: float) -> Year:
        first_h, spans = now_h - HOURS_PER_YEAR, []
        current: dict[str, float] = {}
        averages: dict[str, tuple[float, float | None]] = {}
        attended: dict[str, list[tuple[float, float]]] = {}
        for key, own in stretches.items():
            hours = added = 0.0
            usual = self.usual.get(key)
            for start_h, end_h, effect, outages in own:
                if end_h <= first_h or start_h > now_h:
                    continue
                start, end = max(start_h, first_h) - first_h, min(end_h, now_h) - first_h
                pfds = {slot: pfd for slot, pfd in effect.pfds.items() if slot in self.usual}
                spans += [Span(slot, start, end, pfd) for slot, pfd in pfds.items()]
                hours, added = hours + end - start, added + (end - start) * (effect.pfds[key] - (usual or 0))
                slots = self.presence_slots(key) if any(outage.people_present for outage in outages) else []
                for slot in slots:
                    attended.setdefault(slot, []).append((start, end))
                if end_h > now_h:
                    current |= pfds | dict.fromkeys(slots, 1.0)
            averages[key] = (hours, None if usual is None else usual + added / HOURS_PER_YEAR)
        spans += [Span(slot, start, end, 1.0) for slot, times in attended.items() for start, end in _union(times)]
        protection = self.protection
        per_year, now = protection.over_spans(spans), protection.frequency(current)
        past_limit = protection.is_past_limit(per_year, self.margin)
        left = protection.plan(current, per_year, self.margin).hours[~past_limit]
        soonest = float(np.fmin.reduce(left, initial=HOURS_PER_YEAR))
        return Year(per_year, now, past_limit, soonest, averages, self._blamed(per_year, past_limit, averages))

    def presence_slots(self, barrier_id: str) -> list[str]:
        """Those of the hazards that a barrier guards."""
        return [slot for key in self.structure.barriers[barrier_id].hazard_ids for slot in self._presence.get(key, ())]

    def _blamed(
        self, per_year: Floats, past_limit: NDArray[np.bool_], averages: Mapping[str, tuple[float, float | None]]
    ) -> dict[str, str]:
        """A hazard that is past its limit with nothing out blames an outage only if that uses up the margin too."""
        usual, tolerable = self.protection.usual, self.protection.tolerable
        by_outages = ~self.protection.is_past_limit(usual, self.margin) | (per_year - usual > self.margin * tolerable)
        indexes = np.flatnonzero(past_limit & by_outages & (per_year > usual))
        blamed: dict[str, str] = {}
        for index in indexes[np.argsort((per_year / tolerable)[indexes])].tolist():
            hazard, rises = self.structure.hazards[self.hazard_ids[index]], {}
            for key in hazard.barrier_ids:
                hours, pfd = averages.get(key, (0, None))
                if hours and pfd is not None:
                    pfds = {slot: max(pfd, self.usual.get(slot, 0)) for slot in self.structure.barriers[key].claims}
                    rises[key] = (self.frequency(hazard, pfds, False) or 0) - usual[index]
            least = _SHARE_BLAMED * max(rises.values(), default=0)
            blamed |= {key: hazard.id for key, rise in rises.items() if rise >= least}
        return blamed

    def _missing(self, hazard: ApprovedHazard) -> Iterator[str]:
        # A cause that had no record to follow at approval may have one now, but its study was approved without it.
        if hazard.lacks:
            yield from hazard.lacks
            return
        lacking: dict[str, None] = {}
        for path in hazard.paths:
            if self.per_year_of(path) is None:
                lacking[f"today's frequency of “{path.text}”"] = None
            for use in path.uses:
                if use.slot not in self.usual:
                    lacking[f"a whole design of {self.structure.barriers[use.barrier_id].name}"] = None
        yield from lacking

    def _as_input(self, hazard: ApprovedHazard) -> inputs.Hazard:
        causes = []
        for place, path in enumerate(hazard.paths):
            slots, per_year = [use.slot for use in path.uses], self.per_year_of(path) or 0
            if path.modifiers and (presence := path.presence) < 1:
                slots.append(slot := f"presence:{hazard.id}:{place}")
                self.usual[slot] = presence
                self._presence.setdefault(hazard.id, []).append(slot)
            per_year *= path.other_factors if path.modifiers else path.weight
            causes.append(inputs.Cause.model_construct(frequency_per_year=per_year, barriers=slots, modifiers=()))
        return inputs.Hazard.model_construct(tolerable_per_year=hazard.tolerable_per_year, causes=causes, name=None)

    def _all_out(self, barrier_ids: list[str]) -> dict[str, float]:
        return {slot: 1.0 for key in barrier_ids for slot in self.structure.barriers[key].claims if slot in self.usual}

    def _worth(self) -> dict[str, tuple[float, str]]:
        worth, index = self.protection.worth(), self.protection.index
        ratios, hazards = worth.ratio.tolist(), worth.hazard.tolist()
        twice = {
            use.barrier_id
            for hazard in self.structure.hazards.values()
            for path in hazard.paths
            if len({use.barrier_id for use in path.uses}) < len(path.uses)
            for use in path.uses
        }
        found: dict[str, tuple[float, str]] = {}
        for key, barrier in self.structure.barriers.items():
            if len(barrier.claims) > 1 or key in twice:
                # `Protection` takes out one credit at a time, and these go together.
                out, guarded = self._all_out([key]), map(self.structure.hazards.__getitem__, barrier.hazard_ids)
                each = [
                    (per_year / hazard.tolerable_per_year, hazard.id)
                    for hazard in guarded
                    if (per_year := self.frequency(hazard, out, False)) is not None and hazard.tolerable_per_year
                ]
                found |= {key: max(each)} if each else {}
            elif key in index and hazards[index[key]] >= 0:
                found[key] = (ratios[index[key]], self.hazard_ids[hazards[index[key]]])
        return found


def _union(times: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    reached = 0.0
    for start, end in sorted(times):
        if end > reached:
            yield max(start, reached), end
            reached = end
