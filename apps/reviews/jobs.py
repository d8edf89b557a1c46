import logging
import time
from uuid import UUID

from apps.core import jobs
from apps.core.models import Plant
from apps.reviews.models import Revision
from apps.reviews.notices import THOROUGH_CHECK, watch

logger = logging.getLogger(__name__)

_last_thorough: dict[UUID, float] = {}


@jobs.periodic("watch-drift", seconds=60)
def watch_drift() -> None:
    """It also leaves each plant's alerts calculated, so that few people ever wait for them."""
    approved = Revision.objects.filter(state=Revision.State.APPROVED).values("plant")
    for plant in Plant.objects.filter(pk__in=approved, archived=False):
        last = _last_thorough.get(plant.pk)
        thorough = last is None or time.monotonic() - last >= THOROUGH_CHECK.total_seconds()
        try:
            watch(plant, thorough)
        except Exception:
            logger.exception("The alerts of %s were not checked.", plant.code)
        if thorough:
            _last_thorough[plant.pk] = time.monotonic()
