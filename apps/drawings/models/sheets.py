"""Uploaded files, and the sheets that were read from them."""

from pathlib import Path

from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse

from apps.core.models import POSITIVE, Job, Row, unique_alive
from apps.drawings.models.register import DrawingRevision


def tiles_root() -> Path:
    """Tiles can be made again from their file, so they are in no backup."""
    return Path(settings.DATA_DIR) / "tiles"


class DrawingFile(Row):
    """A PDF or an image as it was uploaded. Its sheets may belong to several drawings."""

    file = models.ForeignKey("core.StoredFile", models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64, validators=[RegexValidator(r"\A[0-9a-f]{64}\Z")])
    is_read = models.BooleanField("read to its end", default=False)
    problem = models.TextField("why it cannot be read", blank=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, editable=False, related_name="+")

    unaudited = ("job",)

    class Meta:
        verbose_name = "drawing file"
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def tiles_folder(self) -> Path:
        return tiles_root() / self.sha256

    @property
    def state(self) -> str:
        """`reading`, `read` or `failed`."""
        if self.job and not self.job.ended:
            return "reading"
        has_failed = self.problem or (self.job and self.job.state == Job.State.FAILED)
        return "read" if self.is_read and not has_failed else "failed"

    @property
    def failure(self) -> str:
        if self.state != "failed":
            return ""
        return self.problem or (self.job.error if self.job else "") or "Its reading was stopped."


class Sheet(Row):
    """A page of a file. It has no `revision` until someone has confirmed which drawing it is."""

    file = models.ForeignKey(DrawingFile, models.PROTECT, related_name="sheets")
    index = models.PositiveIntegerField("page of the file, from 0")
    revision = models.ForeignKey(DrawingRevision, models.CASCADE, null=True, blank=True, related_name="sheets")
    number = models.PositiveIntegerField("sheet of its drawing, from 1", default=1, validators=POSITIVE)
    width_pt = models.FloatField(validators=POSITIVE)
    height_pt = models.FloatField(validators=POSITIVE)
    width_px = models.PositiveIntegerField(validators=POSITIVE, help_text="At the deepest zoom.")
    height_px = models.PositiveIntegerField(validators=POSITIVE)
    problem = models.TextField("why its tags could not be read", blank=True)
    tags_read = models.PositiveIntegerField(default=0)
    suggested_number = models.CharField(max_length=200, blank=True)
    suggested_revision = models.CharField(max_length=40, blank=True)
    suggested_title = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["number", "id"]
        constraints = [unique_alive("one_sheet_a_page", "file", "index", message="This page has been read already.")]

    def __str__(self) -> str:
        if self.revision is None:
            return f"{self.file.name}, page {self.index + 1}"
        return f"{self.revision}, sheet {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("drawings:sheet", args=[self.plant.code, self.pk])
