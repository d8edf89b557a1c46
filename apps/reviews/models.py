from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.core.models import Row, unique_alive


class Revision(Row):
    """A study or an assessment as it was submitted. Only its state and the decision on it ever change."""

    class State(models.TextChoices):
        SUBMITTED = "submitted"
        CHANGES_REQUESTED = "changes_requested", "Changes requested"
        APPROVED = "approved"
        SUPERSEDED = "superseded"

    subject_type = models.CharField(max_length=30)
    subject = models.UUIDField(db_index=True)
    title = models.TextField()
    number = models.PositiveIntegerField()
    state = models.CharField(max_length=17, choices=State, default=State.SUBMITTED)
    snapshot = models.ForeignKey("core.StoredFile", models.PROTECT, related_name="+")
    sha256 = models.CharField("SHA-256", max_length=64)
    note = models.TextField(blank=True)
    # A study's, as its snapshot has it, so that the clock is read without opening one.
    reviewed_on = models.DateField("last team review", null=True, blank=True)
    submitted_by = models.CharField(max_length=200)
    submitter_identity = models.CharField(max_length=50)
    decided_by = models.CharField(max_length=200, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    decision_note = models.TextField(blank=True)
    # Stays true when a later revision supersedes this one.
    was_approved = models.BooleanField(default=False)
    approved_alone = models.BooleanField("approved by its submitter", default=False)

    class Meta:
        ordering = ["-created_at"]
        constraints = [unique_alive("one_revision_a_number", "subject", "number", message="This number is taken.")]

    def __str__(self) -> str:
        return f"{self.title}, revision {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("reviews:revision", args=[self.plant.code, self.pk])

    @property
    def tone(self) -> str:
        return {"submitted": "info", "changes_requested": "warn", "approved": "ok"}.get(self.state, "")


class AcknowledgedPoint(Row):
    """A supervisor has seen one open finding or incomplete scenario of a revision."""

    revision = models.ForeignKey(Revision, models.CASCADE, related_name="acknowledged")
    key = models.TextField()
    text = models.TextField()
    reason = models.TextField(blank=True)
    by = models.CharField(max_length=200)
    by_identity = models.CharField(max_length=50, blank=True)
    # Set if it was carried forward: the number of the revision that it was given for, and when.
    first_given_for = models.PositiveIntegerField(null=True, blank=True)
    first_given_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.text

    @property
    def given_at(self) -> datetime:
        return self.first_given_at or self.created_at

    @property
    def signed(self) -> str:
        """Who and when, as pages and reports give it."""
        carried = f", for revision {self.first_given_for}, and unchanged since" if self.first_given_for else ""
        return f"{self.by}, {timezone.localdate(self.given_at)}{carried}"


class ReviewComment(Row):
    revision = models.ForeignKey(Revision, models.CASCADE, related_name="comments")
    row = models.CharField(max_length=100, blank=True, help_text="The id of one of the revision's rows, if any.")
    about = models.CharField(max_length=300, blank=True, editable=False)
    text = models.TextField("comment")
    author = models.CharField(max_length=200, editable=False)

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return self.text


class DriftNotice(Row):
    """When an alert began, and whether it was mailed or acknowledged.

    It ends with the alert, unless an edit cleared that. Whether the alert is there is always calculated.
    """

    key = models.CharField(max_length=32)
    title = models.TextField()
    revision = models.ForeignKey(Revision, models.CASCADE, null=True, blank=True, related_name="+")
    serious = models.BooleanField(default=False)
    mailed = models.BooleanField(default=False)
    mailed_to = models.JSONField(default=list, blank=True)
    acknowledged_by = models.CharField(max_length=200, blank=True)
    reason = models.TextField(blank=True)
    returns_on = models.DateField(null=True, blank=True)
    # What the supervisor saw. Anything more brings the item back before its date.
    seen = models.JSONField(default=list, blank=True)
    digest = models.CharField(max_length=32, blank=True)
    # The ids of what it rests on, and the last audit entry with which it was there: enough to find what cleared it.
    rows = models.JSONField(default=list, blank=True)
    last_seen = models.PositiveBigIntegerField(default=0)
    cleared_by = models.JSONField(default=list, blank=True)

    unaudited = ("rows", "last_seen")

    class Meta:
        constraints = [unique_alive("one_notice_a_drift", "plant", "key", message="This is noted already.")]

    def __str__(self) -> str:
        return self.title


class Digest(Row):
    """A plant's latest weekly mail of the alerts to check."""

    week = models.DateField(help_text="Its Monday.")
    mailed_to = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return f"The digest of the week of {self.week}"
