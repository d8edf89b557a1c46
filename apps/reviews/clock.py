"""When each approved study was last gone through by a team."""

from dataclasses import dataclass
from datetime import date, datetime

from apps.core.models import Plant
from apps.reviews.models import Revision


@dataclass(frozen=True)
class Clock:
    since: date
    # Set if no team review is known, so that `since` is the day of this approval.
    first_approved_at: datetime | None = None


def clocks(plant: Plant) -> dict[str, Clock]:
    """By the id of each study that has been approved."""
    approved = Revision.objects.filter(plant=plant, subject_type="study", was_approved=True).order_by("number", "pk")
    found: dict[str, Clock] = {}
    for subject, decided_at, created_at in approved.values_list("subject", "decided_at", "created_at"):
        at = decided_at or created_at
        found.setdefault(str(subject), Clock(at.astimezone(plant.zone).date(), at))
    return found
