"""What a revision has from its subject's other revisions: changes, comments and acknowledgements."""

from dataclasses import dataclass

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.files import Damaged
from apps.core.snapshots import Difference, OpenPoint, Snapshot
from apps.reviews.models import AcknowledgedPoint, ReviewComment, Revision
from apps.reviews.selectors import approved_before, differences, open_points, revisions_of, snapshot_of


def submitted_before(revision: Revision) -> Revision | None:
    return revisions_of(revision.subject).filter(number__lt=revision.number).first()


def other_revision(revision: Revision, named: str) -> Revision | None:
    """By its number, or `previous` or `approved` for the last such before this one, if there is any."""
    if named in ("previous", "approved"):
        return submitted_before(revision) if named == "previous" else approved_before(revision)
    number = int(named) if named.isascii() and named.isdecimal() and len(named) < 9 else 0
    if other := revisions_of(revision.subject).filter(number=number).first():
        return other
    raise Invalid.of("against", "Give the number of one of this subject's revisions, `previous` or `approved`.")


def changes_between(revision: Revision, snapshot: Snapshot, other: Revision) -> list[Difference]:
    """From the earlier of the two to the later."""
    pair = snapshot_of(other), snapshot
    return differences(*(pair if other.number < revision.number else reversed(pair)))


@dataclass(frozen=True)
class Comparison:
    other: Revision
    differences: list[Difference]
    # Why the two cannot be compared, if they cannot.
    fault: str = ""


def compared(revision: Revision, snapshot: Snapshot, other: Revision) -> Comparison:
    try:
        return Comparison(other, changes_between(revision, snapshot, other))
    except Damaged as error:
        return Comparison(other, [], error.messages[0])


def leading_up_to(revision: Revision) -> list[Revision]:
    """The revisions before this one, newest first, back to the last that was approved."""
    approved = approved_before(revision)
    earlier = revisions_of(revision.subject).filter(number__lt=revision.number)
    return list(earlier.filter(number__gte=approved.number if approved else 0))


def comments_on(revision: Revision) -> list[ReviewComment]:
    """Its own, and those carried forward, oldest first."""
    found = ReviewComment.objects.filter(revision__in=[revision, *leading_up_to(revision)])
    return list(found.select_related("revision").order_by("revision__number", "created_at", "id"))


def _grounds(point: OpenPoint) -> tuple[str, str, str]:
    return point.key, point.text, point.basis


def unchanged_points(previous: Revision | None, snapshot: Snapshot) -> set[str]:
    """The keys of the open points that say the same, and rest on the same, in both."""
    try:
        before = set(map(_grounds, open_points(snapshot_of(previous)))) if previous else set()
    except Damaged:
        return set()
    return {point.key for point in open_points(snapshot) if _grounds(point) in before} if before else set()


def carried_forward(previous: Revision, to: Revision, keys: set[str], submitter: Actor) -> list[AcknowledgedPoint]:
    """Copies of those acknowledgements that would be accepted if they were given now."""

    def is_submitters(each: AcknowledgedPoint) -> bool:
        return each.by_identity == submitter.identity if each.by_identity else submitter.name in each.by

    return [
        AcknowledgedPoint(
            **{name: getattr(each, name) for name in ("key", "text", "reason", "by", "by_identity")},
            revision=to,
            first_given_for=each.first_given_for or previous.number,
            first_given_at=each.given_at,
        )
        for each in previous.acknowledged.all()
        if each.key in keys
        and (each.reason or not to.plant.strict_review)
        and (to.plant.works_alone or not is_submitters(each))
    ]
