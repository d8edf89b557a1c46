"""A study's residual risk and the state of its barriers, as they stood when its snapshot was taken."""

from collections.abc import Iterator
from typing import Any

from apps.barriers.bow_ties.states import live_of
from apps.barriers.live.reading import picture_at
from apps.core.snapshots import Difference, OpenPoint, Section, Snapshot
from apps.lopa.links import scenario_url
from apps.lopa.live import SECTION, Risk, live_in
from apps.lopa.residual import Residuals
from apps.lopa.snapshot import frozen
from apps.lopa.wording import times_tmel
from apps.studies.models import Study


class ResidualSection(Section):
    subject = "study"
    name = SECTION

    def build(self, row: Study, snapshot: Snapshot) -> dict[str, Any]:
        picture = picture_at(row.plant, snapshot)
        return live_of(picture, picture.hazards).as_json()

    def open_points(self, snapshot: Snapshot) -> Iterator[OpenPoint]:
        for key, (title, risk) in _decayed(snapshot).items():
            text = f"“{title}” is tolerable as designed, but not as the plant stands: {_standing(risk)}."
            url = f"{scenario_url(snapshot['plant']['code'], key)}#residual"
            yield OpenPoint(f"residual-over:{key}", text, url, strict=True)

    def differences(self, before: Snapshot, after: Snapshot) -> Iterator[Difference]:
        """The live figures move by the hour, so only a hazard that has crossed its limit counts."""
        was, now = _decayed(before), _decayed(after)
        for key in was.keys() ^ now.keys():
            title, risk = was.get(key) or now[key]
            if all(key in each["lopa"]["results"] for each in (before, after)):
                old, new = (_standing(risk) if key in side else "no" for side in (was, now))
                yield Difference(f"Hazard “{title}”", "Tolerable as designed, but not as the plant stands", old, new)


def _standing(risk: Risk) -> str:
    return f"now {times_tmel(risk.now)}, and {times_tmel(risk.year)} over the last year"


def _decayed(snapshot: Snapshot) -> dict[str, tuple[str, Risk]]:
    """By the id of each hazard's first scenario."""
    live = live_in(snapshot)
    assert live is not None
    over = {key for key, own in live.hazards.items() if any(max(each.year or 0, each.now or 0) > 1 for each in own)}
    if not over:
        return {}
    found = Residuals(frozen(snapshot["lopa"]), live)
    decayed = (each for each in found.data.scenarios if each.id in over and found.has_decayed(each))
    return {each.id: (each.event or each.title, found.risk(each)) for each in decayed}
