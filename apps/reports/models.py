from datetime import timedelta

from django.db import models

from apps.core.models import Row, unique_alive

# Every PDF but an approved one can be drawn again.
DRAFTS_KEPT = timedelta(days=7)


class ApprovedReport(Row):
    """The PDF of an approved revision. It is drawn once, and every download gives the same bytes."""

    revision = models.ForeignKey("reviews.Revision", models.PROTECT, related_name="reports")
    report = models.CharField(max_length=30)
    file = models.ForeignKey("core.StoredFile", models.PROTECT, related_name="+")
    sha256 = models.CharField("SHA-256", max_length=64)

    class Meta:
        constraints = [unique_alive("one_pdf_a_report", "revision", "report", message="This PDF is stored already.")]

    def __str__(self) -> str:
        return f"{self.report} PDF"
