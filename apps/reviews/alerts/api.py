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
from apps.reviews.alerts.items import MOST_LISTED, DriftItem
from apps.reviews.drift import standings
from apps.reviews.notices import AlertChanged, acknowledge_drift

_STATED = ("code", "title", "approved", "present", "detail", "url")


def _texts(*names: str) -> dict[str, serializers.Field]:
    return {name: serializers.CharField() for name in names}


_FIELDS = {
    **_texts("id", "plant", *_STATED),
    "revision": serializers.UUIDField(),
    "subject": serializers.UUIDField(),
    "serious": serializers.BooleanField(),
    "evidence": inline_serializer("Evidence", _texts("text", "url"), many=True, help_text=f"Up to {MOST_LISTED}."),
    "evidence_count": serializers.IntegerField(),
    "digest": serializers.CharField(help_text="Changes with the alert's state and with any of its records."),
    "began_at": serializers.DateTimeField(allow_null=True),
    "acknowledgement": inline_serializer(
        "DriftAcknowledgement", {**_texts("by", "reason"), "returns_on": serializers.DateField()}, allow_null=True
    ),
}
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
        **{name: getattr(item.drift, name) for name in (*_STATED, "serious")},
        "evidence": [{"text": each.text, "url": each.url} for each in item.drift.evidence],
        "evidence_count": item.evidence_count,
        "digest": item.digest,
        "began_at": notice and notice.created_at,
        "acknowledgement": acknowledgement if item.acknowledged else None,
    }


class DriftList(APIView):
    @extend_schema(parameters=[PLANT_PARAMETER], responses=_DRIFT)
    def get(self, request: Request) -> Response:
        """Alerts: the approved inputs, recalculated with today's records."""
        actor, code = actor_of(request), request.query_params.get("plant")
        plants = [actor.plant(code)] if code else actor.plants().filter(archived=False)
        return whole_list([_shown(item) for standing in standings(plants).values() for item in standing.items])


class DriftAcknowledgingSerializer(serializers.Serializer):
    plant = serializers.CharField()
    id = serializers.CharField()
    reason = serializers.CharField(max_length=LONGEST_TEXT)
    returns_on = serializers.DateField()
    digest = serializers.CharField(
        required=False, help_text="As `drift/` gave it. If the alert has changed since: 409."
    )


class AcknowledgeDrift(APIView):
    @extend_schema(request=DriftAcknowledgingSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Set an alert aside until a date. New evidence brings it back sooner."""
        sent, actor = read_body(DriftAcknowledgingSerializer, request), actor_of(request)
        plant = actor.plant(sent["plant"])
        try:
            acknowledge_drift(actor, plant, sent["id"], sent["reason"], sent["returns_on"], sent.get("digest"))
        except AlertChanged as error:
            return Response({"errors": error.errors, "current": _shown(error.item)}, 409)
        return Response(status=204)
