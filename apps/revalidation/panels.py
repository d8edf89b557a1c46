"""The registers on the pages of a plant and of a tag."""

from typing import Any

from django.db.models import Q

from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.plants.models import Item
from apps.revalidation.models import Entry, Incident, PlantChange
from apps.revalidation.selectors import UNLINKED, overdue, tagged
from apps.reviews.models import Revision
from apps.reviews.selectors import in_force

_MOST_SHOWN = 10


def item_panel(request: Any, item: Item) -> Panel:
    found: list[Entry] = [
        *tagged(PlantChange.objects.filter(plant=request.plant), item.tag, item),
        *tagged(Incident.objects.filter(plant=request.plant), item.tag, item),
    ]
    latest = sorted(found, key=lambda entry: entry.date, reverse=True)[:_MOST_SHOWN]
    for entry in latest:
        entry.plant = request.plant
    lines = [(entry, entry._meta.verbose_name) for entry in latest]
    return Panel("revalidation/item_panel.html", {"item": item, "lines": lines, "more": len(found) - len(latest)})


def plant_panel(request: Any, plant: Plant) -> Panel | None:
    """Alerts belong to approved studies. Until there is one, the overview says what cannot wait."""
    context = {
        "overdue": PlantChange.objects.filter(overdue(plant.today()), plant=plant).count(),
        "unforeseen": Incident.objects.filter(UNLINKED & Q(unforeseen=True), plant=plant).count(),
    }
    approved = Revision.objects.filter(plant=plant, subject_type="study", state=Revision.State.APPROVED)
    return Panel("revalidation/plant_panel.html", context) if any(context.values()) and not in_force(approved) else None
