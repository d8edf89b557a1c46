from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.access import Actor
from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body
from apps.core.api.views import JobSerializer
from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, plant_page
from apps.core.roles import Need
from apps.reports.services import request_report
from apps.reviews.models import Revision
from apps.reviews.selectors import find_subject


def _source(actor: Actor, pk: UUID, plant: Plant | None) -> Any:
    revisions = Revision.objects.filter(plant__in=[plant] if plant else actor.plants())
    whole = actor.plants().filter(pk=pk).first() if plant is None or plant.pk == pk else None
    return revisions.filter(pk=pk).first() or whole or find_subject(actor, pk, plant=plant)


@plant_page(None, post=Need.READ)
def start(request: PageRequest, plant: Plant, subject: UUID) -> HttpResponse:
    source = _source(request.actor, subject, plant)
    job = request_report(request.actor, source, request.POST.get("report", ""))
    return redirect(f"{job.get_absolute_url()}?{urlencode({'next': next_url(request, source.get_absolute_url())})}")


class ReportRequestSerializer(serializers.Serializer):
    plant = serializers.CharField(required=False)
    subject = serializers.UUIDField(
        help_text="The id of a study, an assessment, an optimisation run, a revision, a SIF, a node or a plant."
    )
    report = serializers.CharField(
        default="",
        help_text="For a study, `study` (the default), `sil` or `drawings`. "
        "For a plant or a node, `srs` or `cause-effect`. For a plant, also `indicators`. "
        "For an assessment, a piece of equipment or a plant, also `work-pack`.",
    )


class Reports(APIView):
    @extend_schema(request=ReportRequestSerializer, responses={202: JobSerializer})
    def post(self, request: Request) -> Response:
        """Draw a PDF. Ask at the job's `url` until it is done, then fetch its `file_url`."""
        sent, actor = read_body(ReportRequestSerializer, request), actor_of(request)
        source = _source(actor, sent["subject"], actor.plant(sent["plant"]) if "plant" in sent else None)
        job = JobSerializer(request_report(actor, source, sent["report"])).data
        return Response(job, 202, headers={"Location": job["url"]})
