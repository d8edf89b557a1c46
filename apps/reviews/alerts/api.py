from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body
from apps.core.api.lists import whole_list, whole_list_schema
from apps.core.api.resources import PLANT_PARAMETER
from apps.core.writing.validation import LONGEST_TEXT
from apps.reviews.drift import DriftItem, drift_of
from apps.reviews.notices import acknowledge_drift

_FIELDS = dict(
    **{
        name: serializers.CharField()
        for name in ("id", "plant", "code", "title", "approved", "present", "detail", "url")
    },
    revision=serializers.UUIDField(),
    subject=serializers.UUIDField(),
    serious=serializers.BooleanField(),
    evidence=inline_serializer(
        "Evidence", {"text": serializers.CharField(), "url": serializers.CharField()}, many=True
    ),
    began_at=serializers.DateTimeField(allow_null=True),
    acknowledgement=inline_serializer(
        "DriftAcknowledgement",
        {"by": serializers.CharField(), "reason": serializers.CharField(), "returns_on": serializers.DateField()},
        allow_null=True,
    ),
)
_DRIFT = whole_list_schema("Drift", inline_serializer("Drift", _FIELDS, many=True))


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
    reason = serializers.CharField(max_length=LONGEST_TEXT)
    returns_on = serializers.DateField()


class AcknowledgeDrift(APIView):
    @extend_schema(request=DriftAcknowledgingSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Set an item aside until a date. New evidence brings it back sooner."""
        sent, actor = read_body(DriftAcknowledgingSerializer, request), actor_of(request)
        acknowledge_drift(actor, actor.plant(sent["plant"]), sent["id"], sent["reason"], sent["returns_on"])
        return Response(status=204)
