from typing import Any, NoReturn, TypeVar

from django.db import models
from django.utils import timezone

M = TypeVar("M", bound=models.Model)


def _refuse(*args: Any, **kwargs: Any) -> NoReturn:
    raise TypeError("The audit trail is append-only.")


class AppendOnlyQuerySet(models.QuerySet[M]):
    update = delete = bulk_update = _refuse


class AppendOnly(models.Model):
    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            _refuse()
        super().save(*args, **kwargs)

    delete = _refuse


class AuditEntry(AppendOnly):
    """One batch of writes. Its hash covers its changes and the entry before it."""

    plant = models.ForeignKey("core.Plant", models.PROTECT, related_name="+", db_index=False)
    sequence = models.PositiveBigIntegerField()
    at = models.DateTimeField()
    actor = models.CharField("who", max_length=200)
    identity = models.CharField(max_length=50)
    summary = models.CharField(max_length=300)
    operation_id = models.CharField(max_length=100, blank=True)
    size = models.PositiveIntegerField("rows changed")
    hash = models.CharField(max_length=64)

    class Meta:
        verbose_name_plural = "audit entries"
        constraints = [
            models.UniqueConstraint(fields=["plant", "sequence"], name="audit_sequence_once"),
        ]
        indexes = [models.Index(fields=["operation_id"])]

    def __str__(self) -> str:
        return self.summary


class AuditChange(AppendOnly):
    """What one entry did to one row. The values are JSON kept as text, so that they hash the same on any database."""

    class Action(models.TextChoices):
        CREATE = "create", "Added"
        UPDATE = "update", "Changed"
        DELETE = "delete", "Deleted"
        RESTORE = "restore", "Restored"

    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="changes")
    model = models.CharField(max_length=60)
    row_id = models.CharField(max_length=36, db_index=True)
    action = models.CharField(max_length=7, choices=Action)
    before = models.TextField()
    after = models.TextField()

    def __str__(self) -> str:
        return f"{self.action} {self.model} {self.row_id}"


class AccountChange(AppendOnly):
    """Something that was done to an account."""

    user = models.ForeignKey("core.User", models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    actor = models.CharField("who", max_length=200)
    summary = models.TextField()

    def __str__(self) -> str:
        return self.summary
