from datetime import datetime

from django.db.models import Q

from apps.barriers.models import Permit
from apps.core.models import Plant


def granted_permits(plant: Plant, since: datetime | None = None) -> list[Permit]:
    """Approved permits, begun or not, and those returned to service after `since`. Each has `in_force_from`."""
    returned = Q(state=Permit.State.RETURNED) & (Q(returned_at__gt=since) if since else Q())
    permits = list(Permit.objects.filter(Q(state=Permit.State.APPROVED) | returned, plant=plant).order_by("number"))
    for permit in permits:
        permit.plant = plant
    return permits
