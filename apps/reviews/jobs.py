import logging
import time
from uuid import UUID

from apps.core import jobs
from apps.core.models import Plant
from apps.reviews.models import Revision
from apps.reviews.notices import watch

logger = logging.getLogger(__name__)

# An unchanged plant is looked at again after this long, for what time alone changes.
_RECHECK_SECONDS = 900
_last_checked: dict[UUID, tuple[int, int]] = {}


@jobs.periodic("watch-drift", seconds=60)
def watch_drift() -> None:
    approved = Revision.objects.filter(state=Revision.State.APPROVED).values("plant")
    for plant in Plant.objects.filter(archived=False, pk__in=approved):
        state = (plant.audit_sequence, int(time.time()) // _RECHECK_SECONDS)
        if _last_checked.get(plant.pk) == state:
            continue
        try:
            watch(plant)
            _last_checked[plant.pk] = state
        except Exception:
            logger.exception("The drift check of %s failed.", plant.code)
