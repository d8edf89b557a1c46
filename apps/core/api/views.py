"""The routes for the audit trail, jobs and files."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.audit import AuditEntrySerializer, RowChangeSerializer
from apps.core.api.authentication import actor_of
from apps.core.api.resources import PLANT_PARAMETER, Reading, in_plants
from apps.core.downloads import file_response
from apps.core.job_access import cancel_job
from apps.core.models import AuditEntry, Job, StoredFile


class PlantRows(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """A read-only list and detail of a model that has a plant, limited to the caller's plants."""

    model: Any
    lookup_value_regex = Reading.lookup_value_regex

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.model.objects.none()
        return in_plants(self.request, self.model.objects.select_related("plant"))

    def get_object(self) -> Any:
        return actor_of(self.request).get(self.model, self.kwargs["pk"])


@extend_schema_view(list=extend_schema(parameters=[PLANT_PARAMETER]))
class AuditEntries(PlantRows):
    """The audit trail, oldest first. One entry is one batch of writes."""

    model = AuditEntry
    serializer_class = AuditEntrySerializer
    lookup_value_regex = "[0-9]{1,18}"

    @extend_schema(responses=RowChangeSerializer(many=True))
    @action(detail=True)
    def changes(self, request: Request, pk: str) -> Response:
        """What the entry did to each row."""
        page = self.paginate_queryset(self.get_object().changes.all())
        return self.get_paginated_response(RowChangeSerializer(page, many=True).data)


class JobSerializer(serializers.ModelSerializer):
    plant = serializers.CharField(source="plant.code", allow_null=True)
    url = serializers.SerializerMethodField(help_text="Ask here until the state is done, failed or cancelled.")
    file_url = serializers.SerializerMethodField(help_text="The file that the job made, if any.")

    class Meta:
        model = Job
        fields = (
            *("id", "url", "plant", "kind", "title", "state", "progress", "message", "detail", "result", "file_url"),
            *("error", "created_by_name", "created_at", "started_at", "finished_at"),
        )
        read_only_fields = fields

    def get_url(self, job: Job) -> str:
        return reverse("api:job-detail", args=[job.pk])

    def get_file_url(self, job: Job) -> str | None:
        file = (job.result or {}).get("file")
        return reverse("api:file-detail", args=[file]) if file else None


@extend_schema_view(list=extend_schema(parameters=[PLANT_PARAMETER]))
class Jobs(PlantRows):
    """Background work: PDFs, optimisations and long calculations."""

    model = Job
    serializer_class = JobSerializer

    def get_object(self) -> Job:
        actor = actor_of(self.request)
        try:
            return actor.get(Job.objects.exclude(plant=None), self.kwargs["pk"])
        except Http404:
            return actor.own_job(self.kwargs["pk"])

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        cancel_job(actor_of(request), self.get_object())
        return Response(JobSerializer(self.get_object()).data)


class Files(viewsets.GenericViewSet):
    queryset = StoredFile.objects.none()
    model = StoredFile
    lookup_value_regex = Reading.lookup_value_regex

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    def retrieve(self, request: Request, pk: str) -> FileResponse:
        """Download a stored file, such as a report."""
        return file_response(actor_of(request).get(StoredFile, pk))
