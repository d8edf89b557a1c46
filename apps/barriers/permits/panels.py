from collections.abc import Iterable
from typing import Any

from django.db.models import Q
from django.utils import timezone

from apps.barriers.models import Permit
from apps.barriers.permits.selectors import standing, waiting_in
from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.core.roles import Need

_MOST_OF_A_TAG = 5


def _waiting(plants: Iterable[Plant]) -> Panel | None:
    waiting = waiting_in(plants)
    return Panel("barriers/permits/waiting.html", {"waiting": waiting}) if waiting else None


def home_panel(request: Any) -> Panel | None:
    return _waiting(request.actor.plants(Need.APPROVE).filter(archived=False))


def plant_panel(request: Any, plant: Plant) -> Panel | None:
    return _waiting([plant])


def item_panel(request: Any, item: Any) -> Panel | None:
    """A tag's latest permits."""
    naming = Q(items__icontains=str(item.pk)) | Q(barrier_items__icontains=str(item.pk))
    now, permits = timezone.now(), Permit.objects.filter(naming, plant=item.plant_id)[:_MOST_OF_A_TAG]
    lines = [(each, standing(each, now), False) for each in permits]
    return Panel("barriers/permits/item.html", {"lines": lines, "item": item}) if lines else None
