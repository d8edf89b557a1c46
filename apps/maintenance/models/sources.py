"""Where records come from, and how far they are trusted."""

from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from apps.core.models import Row
from apps.core.models.rows import unique_alive
from apps.maintenance.models.records import Kind


class WorkOrderCode(Row):
    """What one of the plant's own codes, such as PM01, means."""

    code = models.CharField(max_length=100)
    kind = models.CharField(max_length=13, choices=Kind)
    description = models.CharField(max_length=200, blank=True)

    class Meta:
        verbose_name = "work-order code"
        ordering = ["code"]
        constraints = [unique_alive("code_once", "plant", "code", message="This code has a kind already.")]

    def __str__(self) -> str:
        return self.code

    def derive(self, before: dict[str, Any] | None) -> None:
        self.code = code_key(self.code)


def code_key(code: str) -> str:
    return " ".join(code.upper().split())[:100]


class Feed(Row):
    """A system that posts records. It goes by its token's name, so a new token of that name carries it on."""

    name = models.CharField(max_length=100)
    silent_after_days = models.PositiveIntegerField(
        "silent after (days)", default=30, validators=[MinValueValidator(1), MaxValueValidator(3650)]
    )
    last_sent_at = models.DateTimeField(null=True, blank=True, editable=False)

    unaudited = ("last_sent_at",)

    class Meta:
        ordering = ["name"]
        constraints = [unique_alive("feed_once", "plant", "name", message="A feed has this name already.")]

    def __str__(self) -> str:
        return self.name


class RateDecision(Row):
    """An engineer's word that an item's record is complete, so that its live rate may fall below the assumed one."""

    item = models.ForeignKey("plants.Item", models.CASCADE, related_name="+")
    reason = models.TextField(help_text="How you know that every failure of this item reaches the record.")
    decided_by = models.CharField(max_length=200, blank=True, editable=False)

    class Meta:
        verbose_name = "decision to trust a record"
        verbose_name_plural = "decisions to trust a record"
        constraints = [unique_alive("decision_once", "plant", "item", message="This item has a decision already.")]

    def __str__(self) -> str:
        return self.reason
