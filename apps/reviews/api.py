from dataclasses import asdict
from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body
from apps.core.api.lists import whole_list, whole_list_schema
from apps.core.api.resources import PLANT_PARAMETER
from apps.core.files import file_response
from apps.core.roles import Need
from apps.core.writing.validation import LONGEST_TEXT
from apps.reviews import selectors, services
from apps.reviews.drift import DriftItem, drift_of
from apps.reviews.notices import acknowledge_drift


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_TEXT, **options)


def _list_of(name: str, **fields: serializers.Field) -> Any:
    return whole_list_schema(name, inline_serializer(name, fields, many=True))


class DecisionSerializer(serializers.Serializer):
    note = _text(default="", allow_blank=True)


class SubmissionSerializer(DecisionSerializer):
    plant = serializers.CharField(required=False)
    subject = serializers.UUIDField(help_text="The id of a study or an assessment.")


class PointKeySerializer(serializers.Serializer):
    key = _text(trim_whitespace=False)
    reason = _text(default="", allow_blank=True)


_POINTS = _list_of("OpenPoint", key=_text(), text=_text(), url=_text(), acknowledged_by=_text(allow_null=True))
_LINES = _list_of("RevisionRow", id=_text(), label=_text(), text=_text(), result=_text(), url=_text())
_DIFFERENCES = _list_of(
    "Difference", where=_text(), what=_text(), before=_text(), after=_text(), important=serializers.BooleanField()
)


class RevisionViews:
    row: Any
    shown: Any

    @extend_schema(request=SubmissionSerializer)
    def create(self, request: Request) -> Response:
        """Submit a study or an assessment as it stands now."""
        sent, actor = read_body(SubmissionSerializer, request), actor_of(request)
        plant = actor.plant(sent["plant"]) if "plant" in sent else None
        subject = selectors.find_subject(actor, sent["subject"], Need.EDIT, plant)
        return Response(self.shown([services.submit(actor, subject, sent["note"])])[0], 201)

    @extend_schema(request=DecisionSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Every open point must be acknowledged first. The approved PDFs are then drawn and stored."""
        revision = services.approve(actor_of(request), self.row(Need.APPROVE), **read_body(DecisionSerializer, request))
        return Response(self.shown([revision])[0])

    @extend_schema(request=DecisionSerializer)
    @action(detail=True, methods=["post"], url_path="request-changes")
    def request_changes(self, request: Request, pk: str) -> Response:
        revision = self.row(Need.APPROVE)
        revision = services.request_changes(actor_of(request), revision, **read_body(DecisionSerializer, request))
        return Response(self.shown([revision])[0])

    @extend_schema(request=PointKeySerializer, responses=_POINTS)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        """Acknowledge one open point."""
        services.acknowledge(actor_of(request), self.row(Need.APPROVE), **read_body(PointKeySerializer, request))
        return self.open_points(request, pk)

    @extend_schema(responses=_POINTS)
    @action(detail=True, url_path="open-points")
    def open_points(self, request: Request, pk: str) -> Response:
        """Open findings and incomplete scenarios."""
        revision = self.row()
        points = selectors.points_in_review(revision, selectors.snapshot_of(revision))
        return whole_list(
            [{**asdict(p.point), "acknowledged_by": p.acknowledged and p.acknowledged.by} for p in points]
        )

    @extend_schema(responses=_LINES)
    @action(detail=True)
    def rows(self, request: Request, pk: str) -> Response:
        """The rows that a review comment can be about."""
        return whole_list([asdict(line) for line in selectors.lines_of(selectors.snapshot_of(self.row()))])

    @extend_schema(responses=_DIFFERENCES)
    @action(detail=True)
    def differences(self, request: Request, pk: str) -> Response:
        """What changed since the approved revision before this one."""
        revision = self.row()
        earlier = selectors.approved_before(revision)
        found = (
            selectors.differences(selectors.snapshot_of(earlier), selectors.snapshot_of(revision)) if earlier else []
        )
        return whole_list([asdict(each) for each in found])

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def snapshot(self, request: Request, pk: str) -> FileResponse:
        """The frozen JSON. The SHA-256 of these bytes is the revision's."""
        return file_response(self.row().snapshot)


_DRIFT = _list_of(
    "Drift",
    **{name: _text() for name in ("id", "plant", "code", "title", "approved", "present", "detail", "url")},
    revision=serializers.UUIDField(),
    subject=serializers.UUIDField(),
    serious=serializers.BooleanField(),
    evidence=inline_serializer("Evidence", {"text": _text(), "url": _text()}, many=True),
    began_at=serializers.DateTimeField(allow_null=True),
    acknowledgement=inline_serializer(
        "DriftAcknowledgement",
        {"by": _text(), "reason": _text(), "returns_on": serializers.DateField()},
        allow_null=True,
    ),
)


def _shown(item: DriftItem) -> dict[str, Any]:
    notice, revision = item.notice, item.revision
    acknowledgement = notice and {
        "by": notice.acknowledged_by,
        "reason": notice.reason,
        "returns_on": notice.returns_on,
    }
    return {
        "id": item.id,
        "plant": revision.plant.code,
        "revision": revision.pk,
        "subject": revision.subject,
        **{name: value for name, value in asdict(item.drift).items() if name not in ("subject_id", "key")},
        "began_at": notice and notice.created_at,
        "acknowledgement": acknowledgement if item.acknowledged else None,
    }


class DriftList(APIView):
    @extend_schema(parameters=[PLANT_PARAMETER], responses=_DRIFT)
    def get(self, request: Request) -> Response:
        """What no longer holds: the approved inputs, recalculated now with today's records."""
        actor, code = actor_of(request), request.query_params.get("plant")
        plants = [actor.plant(code)] if code else actor.plants().filter(archived=False)
        return whole_list([_shown(item) for plant in plants for item in drift_of(plant)])


class DriftAcknowledgingSerializer(serializers.Serializer):
    plant = serializers.CharField()
    id = serializers.CharField()
    reason = _text()
    returns_on = serializers.DateField()


class AcknowledgeDrift(APIView):
    @extend_schema(request=DriftAcknowledgingSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Set an item aside until a date. New evidence brings it back sooner."""
        sent, actor = read_body(DriftAcknowledgingSerializer, request), actor_of(request)
        acknowledge_drift(actor, actor.plant(sent["plant"]), sent["id"], sent["reason"], sent["returns_on"])
        return Response(status=204)
