from django.utils.text import Truncator

from apps.core.errors import Invalid
from apps.core.resource import Resource, register
from apps.core.writing import Batch
from apps.reviews.api import RevisionViews
from apps.reviews.models import ReviewComment, Revision
from apps.reviews.selectors import lines_of, snapshot_of


@register
class Revisions(Resource):
    """Studies and assessments as they were submitted: frozen, hashed, and approved or sent back."""

    model = Revision
    type = "revision"
    route = "revisions"
    read_only = (
        *("subject_type", "subject", "title", "number", "state", "sha256", "note", "submitted_by"),
        *("decided_by", "decided_at", "decision_note", "was_approved", "approved_alone", "reviewed_on"),
    )
    filters = {"subject": "subject", "state": "state"}
    actions = frozenset()
    views = RevisionViews


@register
class ReviewComments(Resource):
    """Comments on a revision, or on one of its rows."""

    model = ReviewComment
    type = "review_comment"
    route = "review-comments"
    fields = ("revision", "row", "text")
    not_in_form = ("row",)
    read_only = ("about", "author")
    actions = frozenset({"create"})

    def create(self, batch: Batch, rows: list[ReviewComment]) -> None:
        revisions = Revision.objects.filter(plant=batch.plant, pk__in={each.revision_id for each in rows if each.row})
        lines = {(revision.pk, line.id): line for revision in revisions for line in lines_of(snapshot_of(revision))}
        for index, comment in enumerate(rows):
            comment.author = batch.actor.name
            if line := lines.get((comment.revision_id, comment.row)):
                comment.about = Truncator(f"{line.label} {line.text}").chars(150)[:300]
            elif comment.row:
                raise Invalid.of(f"{index}.row", "The revision has no such row.")
        batch.create_many(rows)
