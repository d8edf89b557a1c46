from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse

from apps.core.models.rows import Row


class StoredFile(Row):
    """A file that never changes, kept on disk under the hash of its content.

    One that `expires_at` can be made again, as a draft PDF can. It is in no backup or plant's file, and is never
    damaged. Its row outlives its bytes, so that a link to it can say what became of it.
    """

    # In place of the hash, once the bytes are known to be gone.
    GONE = "0" * 64

    name = models.CharField(max_length=200)
    content_type = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()
    expires_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name = "file"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("core:file", args=[self.plant.code, self.pk])

    @property
    def place(self) -> str:
        """Within the data folder, and within a backup."""
        return f"files/{self.sha256[:2]}/{self.sha256}"

    @property
    def has_place(self) -> bool:
        """One that an imported plant came without has none, so no copy of it can be put back."""
        return self.sha256 != self.GONE

    @property
    def path(self) -> Path:
        return Path(settings.DATA_DIR) / self.place


class FileFault(Row):
    """A stored file that was found missing or damaged. It is deleted when the file is whole again."""

    file = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")
    problem = models.TextField()
    mailed_to = models.JSONField(default=list, blank=True)
    reason = models.TextField(
        "why it cannot be restored",
        blank=True,
        help_text="This writes the file off: backups and exports no longer fail for it. It still cannot be opened.",
    )
    written_off_by = models.CharField(max_length=200, blank=True)

    class Meta:
        verbose_name = "fault of a stored file"
        verbose_name_plural = "faults of stored files"
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.file.name
