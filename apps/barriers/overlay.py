"""Colours a drawing's tags by the state of the barriers that rely on them."""

from uuid import UUID

from apps.barriers.live import STATES, picture_of
from apps.core.models import Plant
from apps.drawings.hooks import Shade, Shading
from apps.studies.models import Study

SHADES = {
    "out": Shade("O", "Out", "#b42318"),
    "degraded": Shade("D", "Degraded", "#f59e0b"),
    "unwatched": Shade("U", "Unwatched", "#6b7280"),
    "healthy": Shade("H", "Healthy", "#16703f"),
}


def barrier_states(plant: Plant, study: Study | None) -> Shading:
    """The plant's, whatever the study: a tag that is out is out for every study."""
    picture = picture_of(plant)
    worst_last = sorted(picture.barriers.values(), key=lambda barrier: STATES.index(barrier.state), reverse=True)
    items = {UUID(item): SHADES[barrier.state] for barrier in worst_last for item in barrier.tags}
    note = "The worst state now of the approved IPLs and SIFs that rely on a tag. No colour: none relies on it."
    if not picture.barriers:
        note = "No approved study credits a barrier, so no state is known."
    return Shading(
        [SHADES[state] for state in STATES], items, " ".join([note, *(each.text for each in picture.faults)])
    )
