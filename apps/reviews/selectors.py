"""Reading revisions. Everything about one comes from its snapshot, whatever was edited since."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404

from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW
from apps.core.files import Damaged, read_whole
from apps.core.formats import SNAPSHOT, UnknownFormat
from apps.core.ids import as_in_copy
from apps.core.models import Plant, Row
from apps.core.review_states import ReviewMark, ReviewState
from apps.core.roles import Need
from apps.core.snapshots import (
    Approved,
    Difference,
    Line,
    OpenPoint,
    Snapshot,
    sections_of,
    snapshot_text,
    subject_named,
    subjects,
)
from apps.reviews.models import AcknowledgedPoint, Revision


def find_subject(actor: Actor, pk: object, need: Need = Need.READ, plant: Plant | None = None) -> Any:
    """The study, assessment or other subject with this id."""
    for subject in (each for each in subjects if each.model is not Plant):
        try:
            return actor.get(subject.model.objects.filter(**{"plant": plant} if plant else {}), pk, need)
        except Http404:
            continue
    raise Http404("There is no such study or assessment.")


def subject_of_revision(revision: Revision) -> Any:
    """None if it has been deleted, which the first release allowed while it was being submitted."""
    model = subject_named(revision.subject_type).model
    return model.objects.filter(pk=revision.subject).select_related("plant").first()


def snapshot_of(revision: Revision) -> Snapshot:
    """Checked against its hash on every read, and in today's format. Raises `Damaged`."""
    what = f"The snapshot of “{revision}”"
    text = read_whole(revision.snapshot, revision.sha256, what).decode()
    try:
        snapshot = SNAPSHOT.upgrade(json.loads(text))
    except UnknownFormat as error:
        raise Damaged.of(WHOLE_ROW, f"{what} {error}. Upgrade SafetyWeb.") from None
    original = UUID(snapshot["plant"]["id"])
    if original == revision.plant_id:
        return snapshot
    # In a copy of a plant the rows have new ids, while the snapshot keeps its bytes.
    return json.loads(as_in_copy(snapshot_text(snapshot), original, revision.plant_id))


def revisions_of(subject: Row | UUID) -> QuerySet[Revision]:
    pk = subject.pk if isinstance(subject, Row) else subject
    return Revision.objects.filter(subject=pk).select_related("plant", "snapshot").order_by("-number")


def approved_before(revision: Revision) -> Revision | None:
    return revisions_of(revision.subject).filter(was_approved=True, number__lt=revision.number).first()


def in_force(revisions: Iterable[Revision]) -> list[Revision]:
    """Those whose subject is not archived: an archived one counts nowhere."""
    revisions = list(revisions)
    live: set[UUID] = set()
    for subject in subjects:
        if ids := [each.subject for each in revisions if each.subject_type == subject.name]:
            unarchived = {"archived": False} if hasattr(subject.model, "archived") else {}
            live.update(
                subject.model.objects.filter(pk__in=ids, **unarchived).order_by("pk").values_list("pk", flat=True)
            )
    return [each for each in revisions if each.subject in live]


def others_in_force(plant: Plant, subject_type: str, but_for: str) -> tuple[list[Approved], dict[str, str]]:
    revisions = Revision.objects.filter(plant=plant, subject_type=subject_type, state=Revision.State.APPROVED)
    opened, faults = [], {}
    for revision in in_force(revisions.exclude(subject=UUID(but_for)).select_related("snapshot").order_by("subject")):
        try:
            opened.append(as_approved(revision))
        except Damaged as error:
            faults[str(revision.subject)] = error.messages[0]
    return opened, faults


def as_approved(revision: Revision) -> Approved:
    snapshot = snapshot_of(revision)
    return Approved(str(revision.subject), snapshot, datetime.fromisoformat(snapshot["taken_at"]))


def waiting_in(plants: Iterable[Plant]) -> list[Revision]:
    submitted = Revision.objects.filter(plant__in=plants, state=Revision.State.SUBMITTED)
    return in_force(submitted.select_related("plant").order_by("created_at"))


def sent_back_in(plants: Iterable[Plant]) -> list[Revision]:
    """The requests for changes that no later submission has answered."""
    later = Revision.objects.filter(subject=OuterRef("subject"), number__gt=OuterRef("number"))
    sent_back = Revision.objects.filter(~Exists(later), plant__in=plants, state=Revision.State.CHANGES_REQUESTED)
    return in_force(sent_back.select_related("plant").order_by("decided_at"))


def review_states(plant: Plant) -> dict[UUID, ReviewState]:
    latest, approved = {}, {}
    for each in Revision.objects.filter(plant=plant).order_by("number").only("subject", "number", "state", "plant"):
        each.plant, latest[each.subject] = plant, each
        if each.state == Revision.State.APPROVED:
            approved[each.subject] = each
    return {
        subject: ReviewState(
            last.state,
            approved[subject].number if subject in approved else None,
            tuple(_mark(each) for each in dict.fromkeys([approved.get(subject, last), last])),
        )
        for subject, last in latest.items()
    }


def _mark(revision: Revision) -> ReviewMark:
    return ReviewMark(
        f"{revision.get_state_display()}, rev. {revision.number}", revision.tone, revision.get_absolute_url()
    )


def _sections(*snapshots: Snapshot) -> Iterator[Any]:
    # A revision from an earlier release lacks the sections that were added since.
    every = sections_of(snapshots[0]["subject"]["type"])
    return (section for section in every if all(section.name in snapshot for snapshot in snapshots))


def lines_of(snapshot: Snapshot) -> list[Line]:
    return [line for section in _sections(snapshot) for line in section.lines(snapshot)]


def open_points(snapshot: Snapshot) -> list[OpenPoint]:
    return list(
        {point.key: point for section in _sections(snapshot) for point in section.open_points(snapshot)}.values()
    )


@dataclass(frozen=True)
class PointInReview:
    point: OpenPoint
    acknowledged: AcknowledgedPoint | None
    # Whether approval waits for it.
    required: bool


def is_required(point: OpenPoint, plant: Plant) -> bool:
    return plant.strict_review or not point.strict


def points_in_review(revision: Revision, snapshot: Snapshot) -> list[PointInReview]:
    done = {each.key: each for each in revision.acknowledged.all()}
    return [
        PointInReview(point, done.get(point.key), is_required(point, revision.plant)) for point in open_points(snapshot)
    ]


def differences(before: Snapshot, after: Snapshot) -> list[Difference]:
    """Changed results first."""
    found = [each for section in _sections(before, after) for each in section.differences(before, after)]
    return sorted(found, key=lambda each: not each.important)
