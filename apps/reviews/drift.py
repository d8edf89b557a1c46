"""What no longer holds: each approved revision's inputs, recalculated with today's records."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift, sections_of
from apps.reviews.models import DriftNotice, Revision
from apps.reviews.selectors import Damaged, in_force, snapshot_of

REVALIDATE_AFTER_YEARS = 5
REVALIDATION_NOTICE = timedelta(days=90)


@dataclass(frozen=True)
class DriftItem:
    id: str
    drift: Drift
    revision: Revision
    notice: DriftNotice | None
    today: date

    @property
    def facts(self) -> list[str]:
        """What an acknowledgement covers, in a form that is short enough to keep."""
        stated = [str(self.drift.serious), *(each.url or each.text for each in self.drift.evidence)]
        return [_digest(fact)[:12] for fact in stated]

    @property
    def acknowledged(self) -> bool:
        notice = self.notice
        return bool(
            notice and notice.returns_on and self.today < notice.returns_on and set(self.facts) <= set(notice.seen)
        )


def _digest(*parts: object) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:32]


def drift_of(plant: Plant) -> list[DriftItem]:
    """Serious items first. Edits to a draft play no part."""
    with consistent_read():
        approved = Revision.objects.filter(plant=plant, state=Revision.State.APPROVED).select_related("snapshot")
        revisions = {str(each.subject): each for each in in_force(approved)}
        if not revisions:
            return []
        for revision in revisions.values():
            revision.plant = plant
        today = plant.today()
        notices = {notice.key: notice for notice in DriftNotice.objects.filter(plant=plant)}
        items = {}
        for drift in _drifts(plant, list(revisions.values()), today):
            revision = revisions[drift.subject_id]
            key = _digest(revision.sha256, drift.code, drift.key)
            items[key] = DriftItem(key, drift, revision, notices.get(key), today)
    return sorted(items.values(), key=lambda item: not item.drift.serious)


def _drifts(plant: Plant, revisions: list[Revision], today: date) -> Iterator[Drift]:
    by_type = defaultdict(list)
    for revision in revisions:
        subject = str(revision.subject)
        try:
            snapshot = snapshot_of(revision)
        except Damaged as error:
            yield Drift(
                subject, "revision-damaged", "", error.messages[0], url=revision.get_absolute_url(), serious=True
            )
        else:
            by_type[revision.subject_type].append(
                Approved(subject, snapshot, datetime.fromisoformat(snapshot["taken_at"]))
            )
    for subject_type, approved in by_type.items():
        for section in sections_of(subject_type):
            if having := [each for each in approved if section.name in each.snapshot]:
                yield from section.drift(plant, having, today)
    for revision in revisions:
        yield from _revalidation(plant, revision, today)


def _revalidation(plant: Plant, revision: Revision, today: date) -> Iterator[Drift]:
    approved_on = (revision.decided_at or revision.created_at).astimezone(plant.zone).date()
    day = min(approved_on.day, 28) if approved_on.month == 2 else approved_on.day
    due = approved_on.replace(year=approved_on.year + REVALIDATE_AFTER_YEARS, day=day)
    if today >= due - REVALIDATION_NOTICE:
        yield Drift(
            str(revision.subject),
            "revalidation-due",
            "",
            f"{revision.title} is due for its five-year revalidation",
            approved=f"On {approved_on}",
            present=f"{'Overdue since' if today > due else 'Due on'} {due}",
            detail="Go through it again and submit it as a new revision.",
            url=revision.get_absolute_url(),
            serious=today > due,
        )
