"""Approved LOPA inputs, recalculated with today's records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift
from apps.lopa.links import scenario_url, target_url
from apps.lopa.loading.records import Records
from apps.lopa.wording import outcome, per_year, target_outcome
from apps.maintenance import causes as cause_of
from apps.maintenance.history import Event, changed_since, evidence_of
from safetycalc.bands import BANDS
from safetycalc.lopa.data import Cause, Function, LopaData, Scenario
from safetycalc.lopa.functions import Target, guarded, target_of
from safetycalc.lopa.scenario import assess


def drift(plant: Plant, revisions: Sequence[tuple[Approved, LopaData]]) -> Iterator[Drift]:
    records = Records(plant, [data for _, data in revisions])
    for approved, data in revisions:
        yield from _Comparison(plant.code, approved, data, records).drift()


def _worse(approved: str, present: str) -> bool:
    """A result that can no longer be calculated is worse too."""
    return present not in BANDS or approved not in BANDS or BANDS.index(present) > BANDS.index(approved)


@dataclass(frozen=True)
class _Comparison:
    plant: str
    approved: Approved
    data: LopaData
    records: Records

    def drift(self) -> Iterator[Drift]:
        present = self.records.applied(self.data)
        for then, now in zip(self.data.scenarios, present.scenarios, strict=True):
            if then.study == self.approved.subject_id:
                if now is not then:
                    yield from self._band(then, now)
                yield from self._disagreements(then, now)
        sized_now = guarded(present)
        for key, scenarios in guarded(self.data).items():
            function = self.data.functions[key]
            target = target_of(function, scenarios, self.data.boundary)
            yield from self._target(function, target, scenarios, sized_now[key])

    def _band(self, then: Scenario, now: Scenario) -> Iterator[Drift]:
        before, after = assess(then, self.data.boundary), assess(now, self.data.boundary)
        if before.band != after.band:
            moved = _moved([then], [now])
            yield Drift(
                self.approved.subject_id,
                "lopa-band",
                then.id,
                f"The LOPA of “{then.title}” has moved from {before.band} to {after.band}",
                outcome(before.band, before.rrf),
                outcome(after.band, after.rrf),
                _in_words(moved),
                scenario_url(self.plant, then.id),
                serious=_worse(before.band, after.band),
                **self._failures([cause for _, cause in moved]),
            )

    def _target(self, function: Function, before: Target, then: list[Scenario], now: list[Scenario]) -> Iterator[Drift]:
        if not (moved := _moved(then, now)):
            return
        after = target_of(function, now, self.data.boundary)
        if (before.band, before.mode) != (after.band, after.mode):
            yield Drift(
                self.approved.subject_id,
                "lopa-target",
                function.id,
                f"The target of {function.name} has changed",
                target_outcome(before),
                target_outcome(after),
                _in_words(moved),
                target_url(self.plant, function.id),
                serious=_worse(before.rrf_band, after.rrf_band) or (before.mode, after.mode) == ("low", "high"),
                **self._failures([cause for _, cause in moved], f"{after.band}, {after.mode} demand"),
            )

    def _disagreements(self, then: Scenario, now: Scenario) -> Iterator[Drift]:
        """A cause that follows its record was approved at that day's rate, so that is the rate to test."""
        for before, after in zip(then.causes, now.causes, strict=True):
            if not (before.tag and after.record and before.frequency_per_year is not None):
                continue
            rate = self.records.rate(before.tag.id, before.frequency_per_year)
            if rate is None or not (after.record.disagrees if before.basis == "assumed" else rate.disagrees):
                continue
            # What the supervisor saw and approved is not news.
            if before.record and before.record.disagrees and after.record.failures <= before.record.failures:
                continue
            yield Drift(
                self.approved.subject_id,
                "record-disagrees",
                before.id,
                f"The record of {before.tag.name} disagrees with the frequency approved in “{then.title}”",
                per_year(before.frequency_per_year),
                per_year(after.record.live_per_year),
                f"{after.record.failures} failures in {after.record.years:.1f} years make that frequency implausible.",
                scenario_url(self.plant, then.id),
                serious=True,
                **dict[str, Any](self._failures([after]), depth=cause_of.FACT),
            )

    def _failures(self, causes: Sequence[Cause], *state: str) -> dict[str, Any]:
        items = {cause.tag.id for cause in causes if cause.tag and cause.basis != "inspection"}
        histories = [self.records.histories[item] for item in items if item in self.records.histories]
        events = [event for history in histories for event in history.observed(history.failures)]
        # An inspection's source gives a damage factor, which creeps by the day, so the band speaks for it.
        tags = [cause.tag.id for cause in causes if cause.tag]
        following = {"causes": tuple(map(cause_of.failures, tags)), "depth": cause_of.EFFECT}
        return self._grounds(events, tags, *state) | following

    def _grounds(self, events: list[Event], items: list[str], *state: str) -> dict[str, Any]:
        """The evidence is the records that are new since the approval, or else all. The alert rests on all."""
        return {
            "evidence": evidence_of(changed_since(events, self.approved.taken_at) or events),
            "state": (*state, *(each.fact for each in evidence_of(events))),
            "rows": tuple(items),
        }


def _moved(then: list[Scenario], now: list[Scenario]) -> list[tuple[Cause, Cause]]:
    pairs = (pair for old, new in zip(then, now, strict=True) for pair in zip(old.causes, new.causes, strict=True))
    return [(before, after) for before, after in pairs if before.frequency_per_year != after.frequency_per_year]


def _in_words(moved: list[tuple[Cause, Cause]]) -> str:
    return " ".join(
        f"“{before.text}” was {per_year(before.frequency_per_year)} and is now {per_year(after.frequency_per_year)}. "
        f"{after.source.rstrip('.')}."
        for before, after in moved[:5]
    )
