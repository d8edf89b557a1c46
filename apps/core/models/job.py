from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.core.ids import new_id


class Job(models.Model):
    """Background work. This row is the truth about it; the broker only carries its id."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    id = models.UUIDField(primary_key=True, default=new_id, editable=False)
    # A long calculation asked for over REST belongs to a person and to no plant.
    plant = models.ForeignKey("core.Plant", models.CASCADE, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=50)
    title = models.CharField(max_length=300)
    state = models.CharField(max_length=9, choices=State, default=State.QUEUED, db_index=True)
    arguments = models.JSONField(default=dict, blank=True)
    progress = models.FloatField(default=0)
    message = models.CharField(max_length=300, blank=True)
    detail = models.JSONField(null=True, blank=True)
    result = models.JSONField(null=True, blank=True)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    sent_at = models.DateTimeField(null=True, blank=True)
    lease_until = models.DateTimeField(null=True, blank=True)
    cancel_requested = models.BooleanField(default=False)
    created_by = models.ForeignKey("core.User", models.PROTECT, null=True, blank=True, related_name="+")
    created_by_name = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("core:job", args=[self.plant.code, self.pk]) if self.plant else ""

    @property
    def ended(self) -> bool:
        return self.state not in (self.State.QUEUED, self.State.RUNNING)
