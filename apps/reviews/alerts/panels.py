from typing import Any

from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.core.roles import Need
from apps.reviews.drift import drift_of
from apps.reviews.models import Revision

# The supervisor's home lists every plant, so it shows less of each than a plant's own page does.
SHOWN_AT_HOME, SHOWN_IN_PLANT = 3, 5


def _standing(plant: Plant, may_approve: bool, most: int) -> dict[str, Any]:
    items = drift_of(plant)
    open_items = [item for item in items if not item.acknowledged]
    return {
        "plant": plant,
        "shown": open_items[:most],
        "count": len(open_items),
        "acknowledged": len(items) - len(open_items),
        "may_approve": may_approve,
    }


def _with_approvals(plants: Any) -> Any:
    return plants.filter(pk__in=Revision.objects.filter(state=Revision.State.APPROVED).values("plant"))


def home_panel(request: Any) -> Panel | None:
    plants = _with_approvals(request.actor.plants(Need.APPROVE).filter(archived=False))
    standings = sorted((_standing(plant, True, SHOWN_AT_HOME) for plant in plants), key=lambda each: not each["count"])
    return Panel("reviews/standings.html", {"standings": standings}) if standings else None


def plant_panel(request: Any, plant: Plant) -> Panel | None:
    if not _with_approvals(Plant.objects.filter(pk=plant.pk)):
        return None
    standing = _standing(plant, request.actor.can(Need.APPROVE, plant), SHOWN_IN_PLANT)
    return Panel("reviews/standings.html", {"standings": [standing]})
