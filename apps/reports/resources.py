from collections.abc import Mapping, Sequence
from typing import Any

from django.urls import reverse
from rest_framework import serializers

from apps.core.models import Plant
from apps.core.resource import Resource, register
from apps.reports.models import ApprovedReport


@register
class ApprovedReports(Resource):
    """The stored PDFs of approved revisions."""

    model = ApprovedReport
    type = "approved_report"
    route = "approved-reports"
    read_only = ("revision", "report", "sha256")
    filters = {"report": "report"}
    computed = {"file_url": serializers.CharField(read_only=True)}
    actions = frozenset()

    def compute(self, plant: Plant, rows: Sequence[ApprovedReport]) -> list[Mapping[str, Any]]:
        return [{"file_url": reverse("api:file-detail", args=[row.file_id])} for row in rows]
