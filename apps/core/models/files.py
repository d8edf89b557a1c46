from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse

from apps.core.models.rows import Row


class StoredFile(Row):
    """A file that never changes, kept on disk under the hash of its content."""

    name = models.CharField(max_length=200)
    content_type = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()

    class Meta:
        verbose_name = "file"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("core:file", args=[self.plant.code, self.pk])

    @property
    def path(self) -> Path:
        return Path(settings.DATA_DIR) / "files" / self.sha256[:2] / self.sha256
