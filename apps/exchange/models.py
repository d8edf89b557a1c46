from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.core.ids import new_id


class Upload(models.Model):
    """A file on its way in, with what the user has settled so far. It is no part of the plant, and lasts a day."""

    id = models.UUIDField(primary_key=True, default=new_id, editable=False)
    plant = models.ForeignKey("core.Plant", models.CASCADE, related_name="+")
    kind = models.CharField(max_length=30)
    file_name = models.CharField(max_length=200)
    choices = models.JSONField(default=dict, help_text="The fields of `reading.Choices`.")
    outcome = models.JSONField(null=True, blank=True, help_text="Set by the commit.")
    created_by_name = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = "import"
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return self.url_of("preview")

    def url_of(self, stage: str) -> str:
        return reverse(f"exchange:{stage}", args=[self.plant.code, self.pk])

    @property
    def path(self) -> Path:
        return Path(settings.DATA_DIR) / "uploads" / str(self.pk)
