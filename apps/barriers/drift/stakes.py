"""What an alert about some barriers puts at stake: their hazards, and whether any of those passes its limit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from apps.barriers.judging import barrier_url, hazard_url
from apps.barriers.live import Barrier, Hazard, Picture
from apps.barriers.live.structure import Path
from apps.core.models import Plant
from apps.core.snapshots import AtRisk, Drift
from apps.core.wording import counted, first_few
from safetycalc.watching import asks_for_action

_MOST_NAMED = 3


def named(names: Iterable[str]) -> str:
    return first_few(list(dict.fromkeys(names)), _MOST_NAMED)


def label(barrier: Barrier) -> str:
    """Many IPLs are just called “Relief valve”."""
    if barrier.kind == "sif" or not barrier.tags or any(tag in barrier.name for tag in barrier.tags.values()):
        return barrier.name
    return f"{barrier.name} ({named(barrier.tags.values())})"


class Stakes:
    def __init__(self, plant: Plant, picture: Picture) -> None:
        self.plant, self.picture = plant, picture
        self._at_risk: dict[str, AtRisk] = {}

    def on_items(self, item_ids: Iterable[str]) -> list[Barrier]:
        on_item = self.picture.structure.on_item
        return [self.picture.barriers[key] for key in {key: None for item in item_ids for key in on_item.get(item, ())}]

    def hazards_of(self, barriers: Iterable[Barrier]) -> list[Hazard]:
        return [self.picture.hazards[key] for key in {key: None for each in barriers for key in each.hazard_ids}]

    def at_risk(self, hazards: Iterable[Hazard]) -> tuple[AtRisk, ...]:
        """Worst first."""
        known = self._at_risk
        found = (
            known.get(each.id) or known.setdefault(each.id, self._plain(each)) for each in hazards if not each.missing
        )
        return tuple(sorted(found, key=lambda each: (-each.ratio, each.title)))

    def _plain(self, hazard: Hazard) -> AtRisk:
        title = hazard.title if hazard.receptor == "people" else f"{hazard.title} ({hazard.receptor})"
        url = hazard_url(self.plant, hazard)
        designed, year, now = (ratio or 0 for ratio in (hazard.designed_ratio, hazard.year_ratio, hazard.now_ratio))
        return AtRisk(hazard.id, title, url, designed, year, now)

    def rise_with(self, hazard: Hazard, paths: Sequence[Path], factor: float) -> float:
        """The factor on a hazard's frequency if these of its paths are taken so many times as often."""
        part = self.picture.frequency(replace(hazard, paths=tuple(paths)), {})
        return 1 + (factor - 1) * part / hazard.usual_per_year if part and hazard.usual_per_year else 1.0

    def passes_limit(self, barrier: Barrier, otherwise: Mapping[str, float]) -> bool:
        """Whether a hazard passes its limit because the barrier has its live PFDs, and not these.

        One that cannot be worked out is taken to have had no room.
        """
        for hazard in self.hazards_of([barrier]):
            if hazard.missing:
                before, after = 1.0, max((barrier.pfds[key] or 0) / (pfd or 1e-300) for key, pfd in otherwise.items())
            else:
                after, without = hazard.year_ratio or 0, self.picture.frequency(hazard, otherwise) or 0
                before = after * without / hazard.usual_per_year if hazard.usual_per_year else after
            if asks_for_action(before, after, self.picture.margin):
                return True
        return False

    def alert(
        self,
        code: str,
        key: str,
        title: str,
        barriers: Sequence[Barrier],
        *,
        hazards: Sequence[Hazard] | None = None,
        **values: Any,
    ) -> Drift:
        """It belongs to the oldest study that credits any of the barriers, and has all their hazards unless told."""
        hazards = self.hazards_of(barriers) if hazards is None else hazards
        relying = {hazard.study_id for hazard in hazards}
        studies = list(self.picture.structure.studies)
        first, *others = [study for study in studies if study in relying] or studies[:1]
        at_risk = self.at_risk(hazards)
        if unknown := len(hazards) - len(at_risk):
            lacking = f"{counted(unknown, 'hazard')} that it bears on cannot be worked out."
            values["detail"] = f"{values.get('detail', '')} {lacking}".strip()
        if barriers:
            values.setdefault("url", barrier_url(self.plant, barriers[0]))
        rows = (row for each in barriers for row in (each.id, *each.tags, *each.layer_ids))
        values["rows"] = tuple(rows)
        return Drift(first, code, key, title, hazards=at_risk, also_in=tuple(others), **values)


def decades(ratio: float) -> tuple[str, ...]:
    """As an alert's `state`, this ends its acknowledgement when a figure that creeps has grown tenfold.

    >>> decades(0.5), decades(120)
    ((), ('over 10', 'over 100'))
    """
    return tuple(f"over {10**power}" for power in range(1, 7) if ratio > 10**power)
