from django.db import models
from django.urls import reverse

from apps.core.models.files import StoredFile
from apps.core.models.rows import Row, unique_alive


class Attachment(Row):
    """A file on a row of any kind. Its stored file never expires, since a revision may name it after it is removed."""

    row_type = models.CharField("kind of row", max_length=60, help_text="The row's `type`, such as `recommendation`.")
    row = models.UUIDField(db_index=True, help_text="The id of the row that it is attached to.")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64)
    size = models.PositiveBigIntegerField(help_text="In bytes.")
    is_picture = models.BooleanField(default=False, help_text="Its bytes are a JPEG, PNG, GIF or WebP image.")
    caption = models.CharField(max_length=500, blank=True, help_text="What it shows.")
    added_by = models.CharField(max_length=200)
    added_by_identity = models.CharField(max_length=60, blank=True)

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [
            unique_alive("one_attachment_a_file", "row", "sha256", message="It is attached already.", shown_at="file")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("core:attachments", args=[self.plant.code, self.row_type, self.row])
