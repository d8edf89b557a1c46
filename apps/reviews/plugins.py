from typing import Any

from apps.core.hooks import NavLink, Panel, home_panels, other_uses, plant_menu, plant_panels, subject_panels
from apps.core.models import Plant, Row
from apps.core.roles import Need
from apps.core.snapshots import subject_of, subjects
from apps.reviews.drift import drift_of
from apps.reviews.models import Revision
from apps.reviews.selectors import revisions_of, sent_back_in, waiting_in

# The supervisor's home lists every plant, so it shows less of each than a plant's own page does.
SHOWN_AT_HOME, SHOWN_IN_PLANT = 3, 5

plant_menu.add(NavLink("Studies", "Reviews", "reviews:list"), 30)
plant_menu.add(NavLink("Studies", "What no longer holds", "reviews:drift"), 40)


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


@home_panels.at(10)
def supervisor_home(request: Any) -> Panel | None:
    plants = request.actor.plants(Need.APPROVE).filter(archived=False)
    waiting = waiting_in(plants)
    standings = sorted(
        (_standing(plant, True, SHOWN_AT_HOME) for plant in _with_approvals(plants)), key=lambda each: not each["count"]
    )
    return Panel("reviews/home.html", {"waiting": waiting, "standings": standings}) if waiting or standings else None


@plant_panels.at(5)
def plant_home(request: Any, plant: Plant) -> Panel | None:
    may_approve, waiting = request.actor.can(Need.APPROVE, plant), waiting_in([plant])
    standings = [
        _standing(plant, may_approve, SHOWN_IN_PLANT) for _ in _with_approvals(Plant.objects.filter(pk=plant.pk))
    ]
    context = {"waiting": waiting, "sent_back": sent_back_in(plant), "standings": standings}
    return Panel("reviews/home.html", context) if any(context.values()) else None


@subject_panels.at(10)
def review_state(request: Any, row: Row) -> Panel | None:
    if not subject_of(row).reviewed:
        return None
    revisions = list(revisions_of(row))
    approved = next((each for each in revisions if each.state == Revision.State.APPROVED), None)
    shown = [each for each in revisions if each in (revisions[0], approved)]
    return Panel("reviews/state.html", {"subject": row, "revisions": shown, "approved": approved})


@other_uses.at(10)
def kept_for_its_revisions(row: Row) -> str | None:
    has_revisions = any(isinstance(row, subject.model) for subject in subjects) and revisions_of(row).exists()
    return "its submitted revisions. Archive it instead" if has_revisions else None
