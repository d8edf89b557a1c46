"""The alerts of live risk. They span studies, since a barrier is one thing however many credit it."""

from collections.abc import Sequence

from apps.barriers.drift import claims, counts, drawings, hazards, outages, permits
from apps.barriers.drift.stakes import Stakes
from apps.barriers.live import picture_of
from apps.core.models import Plant
from apps.core.snapshots import Drift


def with_live_risk(plant: Plant, found: Sequence[Drift]) -> list[Drift]:
    """What the studies' own sections found, with its hazards, and what only the plant's live picture shows."""
    stakes = Stakes(plant, picture_of(plant))
    if not stakes.picture.structure.studies:
        return list(found)
    granted = permits.Permits(stakes)
    alerts = [
        *hazards.beneath(stakes, [*found, *outages.out_now(stakes, found)]),
        *claims.alerts(stakes, found),
        *counts.alerts(stakes),
        *outages.alerts(stakes, granted.unexcused()),
        *granted.alerts(),
        *drawings.alerts(stakes),
    ]
    return [*alerts, *hazards.past_limit(stakes, alerts)]
