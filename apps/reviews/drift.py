"""Alerts: each approved revision's inputs, recalculated with today's records."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from uuid import UUID

from django.db import transaction

from apps.core.models import Plant
from apps.core.reliance import do_not_keep
from apps.core.reuse import Kept, Reused
from apps.core.snapshots import Approved, Drift, Section, sections_of
from apps.reviews import clock, hooks
from apps.reviews.alerts import clearing
from apps.reviews.alerts.grouping import Alert, grouped
from apps.reviews.alerts.items import DriftItem
from apps.reviews.alerts.loose import LOOSE
from apps.reviews.models import DriftNotice, Revision
from apps.reviews.selectors import Damaged, as_approved, in_force

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Recalculated:
    """`unchecked` holds the ids of those revisions in force whose alerts may be missing."""

    today: date
    revisions: list[Revision]
    items: list[DriftItem]
    unchecked: set[UUID]


@dataclass(frozen=True)
class Standing:
    """A plant's alerts as of an audit entry, serious ones first, and the notices of those that are no longer there."""

    sequence: int
    revisions: list[Revision]
    items: list[DriftItem]
    ended: list[DriftNotice]
    # Each has its `cleared_by`, though that may not be saved yet.
    cleared: list[DriftNotice]

    @cached_property
    def alerts(self) -> list[Alert]:
        return grouped(self.items)

    def alert_with(self, item_id: str) -> Alert | None:
        return next((alert for alert in self.alerts if any(item.id == item_id for item in alert.items)), None)


def recalculate(plant: Plant) -> Recalculated:
    """Edits to a draft play no part."""
    approved = Revision.objects.filter(plant=plant, state=Revision.State.APPROVED).select_related("snapshot")
    revisions, today = in_force(approved.order_by("pk")), plant.today()
    for revision in revisions:
        revision.plant = plant
    checking = _Checking(plant, revisions, today)
    revision_of = checking.revisions.__getitem__
    items = (
        DriftItem.of(drift, revision_of(drift.subject_id), today, map(revision_of, drift.also_in))
        for drift in checking.drifts()
    )
    return Recalculated(today, revisions, list({item.id: item for item in items}.values()), checking.unchecked)


ALERTS = Reused("alerts", recalculate, LOOSE)


def drift_of(plant: Plant) -> list[DriftItem]:
    return standings([plant])[plant].items


def standings(plants: Iterable[Plant], no_older_than: timedelta = timedelta.max) -> dict[Plant, Standing]:
    plants = list(plants)
    kept, notices = ALERTS.of_each(plants, no_older_than), defaultdict(list)
    for notice in DriftNotice.objects.filter(plant__in=plants).defer("rows", "seen").order_by("pk"):
        notices[notice.plant_id].append(notice)
    return {plant: _standing(plant, kept[plant.pk], notices[plant.pk]) for plant in plants}


def _standing(plant: Plant, kept: Kept[Recalculated], notices: list[DriftNotice]) -> Standing:
    found = kept.value
    items, in_force = list(found.items), {revision.pk: revision for revision in found.revisions}
    keys = {item.id for item in items}
    gone = [notice for notice in notices if notice.key not in keys and notice.revision_id in in_force]
    lately = [notice for notice in gone if not notice.cleared_by and notice.revision_id not in found.unchecked]
    edits = clearing.cleared_by(plant, lately, kept.sequence)
    for notice in lately:
        notice.cleared_by = edits.get(notice.key, [])
    cleared = [notice for notice in gone if notice.cleared_by]
    for pk, revision in in_force.items():
        if own := [notice for notice in cleared if notice.revision_id == pk]:
            items.append(DriftItem.of(clearing.report(plant, revision, own), revision, found.today))
    # An alert that was cleared and has returned begins anew.
    current = {notice.key: notice for notice in notices if not notice.cleared_by}
    items = sorted((replace(item, notice=current.get(item.id)) for item in items), key=lambda i: not i.drift.serious)
    lasting = {notice.pk for notice in [*cleared, *filter(None, (item.notice for item in items))]}
    # While a revision cannot be checked, its alerts have not ended, and their acknowledgements must last.
    unknown = found.unchecked | {None} if found.unchecked else set()
    ended = [notice for notice in notices if notice.pk not in lasting and notice.revision_id not in unknown]
    return Standing(kept.sequence, found.revisions, items, ended, cleared)


class _Checking:
    """Gives each snapshot to its sections. A fault in one revision is one alert, and hides nothing of the others."""

    def __init__(self, plant: Plant, revisions: list[Revision], today: date) -> None:
        self.plant, self.today = plant, today
        self.revisions = {str(each.subject): each for each in revisions}
        self.unchecked: set[UUID] = set()

    def drifts(self) -> Iterator[Drift]:
        by_type = defaultdict(list)
        for subject, revision in self.revisions.items():
            try:
                approved = as_approved(revision)
            except Damaged as error:
                yield from self._fault(subject, "revision-damaged", error.messages[0])
            except Exception:
                logger.exception("The snapshot of revision %s cannot be opened.", revision.pk)
                yield from self._fault(subject, "revision-damaged", f"The snapshot of “{revision}” cannot be opened.")
            else:
                by_type[revision.subject_type].append(approved)
        for subject_type, opened in by_type.items():
            found: list[Drift] = []
            for section in sections_of(subject_type):
                if having := [each for each in opened if section.name in each.snapshot]:
                    found += self._of_section(section, having)
            yield from self._widened(opened, found) if subject_type == "study" else found
            if subject_type == "study":
                yield from self._beside(opened)
        yield from clock.alerts(self.plant, list(self.revisions.values()), self.today)

    def _of_section(self, section: Section, approved: list[Approved]) -> Iterator[Drift]:
        found: list[Drift] = []
        try:
            # A savepoint, since PostgreSQL refuses all queries after one that fails.
            with transaction.atomic():
                found.extend(section.drift(self.plant, approved, self.today))
        except Exception:
            do_not_keep()
            if len(approved) > 1:
                found = [drift for each in approved for drift in self._of_section(section, [each])]
            else:
                found.extend(self._unchecked(approved[0], f"section {section.name}"))
        yield from found

    def _widened(self, approved: list[Approved], found: list[Drift]) -> list[Drift]:
        """A fault here leaves each study with what its own sections found."""
        try:
            with transaction.atomic():
                for widen in hooks.across_studies:
                    found = list(widen(self.plant, found))
        except Exception:
            faults = (fault for each in approved for fault in self._unchecked(each, "barriers"))
            return [*(replace(fault, causes=("the barriers",)) for fault in faults), *found]
        return found

    def _beside(self, approved: list[Approved]) -> list[Drift]:
        try:
            with transaction.atomic():
                return [drift for find in hooks.beside_studies for drift in find(self.plant, approved, self.today)]
        except Exception:
            faults = (fault for each in approved for fault in self._unchecked(each, "changes and incidents"))
            return [replace(fault, causes=("the registers",)) for fault in faults]

    def _unchecked(self, approved: Approved, what: str) -> Iterator[Drift]:
        revision = self.revisions[approved.subject_id]
        logger.exception("The %s of revision %s cannot be checked.", what, revision.pk)
        title = f"“{revision}” could not be checked against today's records"
        return self._fault(approved.subject_id, "revision-unchecked", title)

    def _fault(self, subject: str, code: str, title: str) -> Iterator[Drift]:
        do_not_keep()
        revision = self.revisions[subject]
        if revision.pk not in self.unchecked:
            self.unchecked.add(revision.pk)
            detail = "Its alerts may be missing until this is put right. Tell whoever runs the server."
            yield Drift(subject, code, "", title, detail=detail, url=revision.get_absolute_url(), serious=True)
