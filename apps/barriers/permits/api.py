from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.barriers.live import picture_of
from apps.barriers.models import Permit
from apps.barriers.permits import services
from apps.barriers.permits.advice import advise, settled
from apps.barriers.permits.clock import instant
from apps.barriers.permits.question import MOST_NAMED, read_question
from apps.barriers.permits.selectors import waiting_term
from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body
from apps.core.api.serializers import NumberField, ShareField
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.roles import Need
from apps.core.writing.validation import LONGEST_TEXT
from safetycalc.base import to_json


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_TEXT, **options)


def _time(meaning: str) -> serializers.CharField:
    help_text = f"{meaning} ISO 8601; with no offset, on the plant's clock."
    return serializers.CharField(required=False, allow_null=True, help_text=help_text)


def names(meaning: str, **options: Any) -> serializers.ListField:
    child = serializers.CharField(max_length=200)
    return serializers.ListField(child=child, max_length=MOST_NAMED, help_text=meaning, **options)


def objects(meaning: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), help_text=meaning)


class BypassQuestionSerializer(serializers.Serializer):
    plant = serializers.CharField()
    tags = names("Each is taken out of every barrier that it serves.", required=False)
    barriers = names("The ids of barriers that are bypassed whole, as `barriers/` gives them.", required=False)
    starts_at = _time("By default, now.")
    ends_at = _time("Or give `hours`.")
    hours = NumberField(required=False, allow_null=True)
    people_present = serializers.BooleanField(default=False)
    measure = _text(default="", allow_blank=True, help_text="What stands in for the barrier.")
    measure_kind = serializers.ChoiceField(Permit.MeasureKind.choices, default="", allow_blank=True)
    measure_pfd = ShareField(required=False, allow_null=True, help_text="For a person, 0.1 at best and by default.")
    measure_for = _text(default="", allow_blank=True, help_text="A barrier's id, if several are weakened.")


class PermitRequestSerializer(BypassQuestionSerializer):
    reason = _text()
    digest = _text(required=False, help_text="Of the advice that was read. If that has changed since: 409.")


class PermitNoteSerializer(serializers.Serializer):
    note = _text(default="", allow_blank=True)


class PermitApprovalSerializer(PermitNoteSerializer):
    digest = _text(help_text="As `advice/` gave it. If the advice has changed since: 409.")


class PermitRefusalSerializer(serializers.Serializer):
    note = _text()
    digest = _text(required=False)


class PermitExtensionSerializer(serializers.Serializer):
    ends_at = _time("Or give `hours`.")
    hours = NumberField(required=False, allow_null=True, help_text="After its end, or from now if that has passed.")
    reason = _text()


class PermitReturnSerializer(PermitNoteSerializer):
    returned_at = _time("By default, now.")


ADVICE = inline_serializer(
    "BypassAdvice",
    {
        "verdict": serializers.CharField(help_text="`allowed`, `against` or `unknown`."),
        **{name: serializers.CharField() for name in ("headline", "why", "allows", "method", "digest")},
        **{name: serializers.DateTimeField() for name in ("starts_at", "judged_at")},
        "requested_hours": serializers.FloatField(allow_null=True),
        "allowed_hours": serializers.FloatField(allow_null=True, help_text="Null while anything is `unjudged`."),
        "limits": objects("The limiting hazard, the SRS and the plant's own limit, strictest first."),
        "hazards": objects("The first 20 of those that are guarded, strictest first, each with its `steps`."),
        "hazard_count": serializers.IntegerField(),
        "barriers": objects("Those that are weakened."),
        "out_already": objects("Other outages that bear on the same hazards."),
        "unjudged": serializers.ListField(child=serializers.CharField()),
        "cautions": objects("Each has `text` and `url`."),
        "steps": objects("The working of the allowed hours."),
    },
)


class BypassAdvice(APIView):
    @extend_schema(request=BypassQuestionSerializer, responses=ADVICE)
    def post(self, request: Request) -> Response:
        """May these be bypassed, and for how long? Nothing is saved."""
        sent = read_body(BypassQuestionSerializer, request)
        plant = actor_of(request).plant(sent["plant"])
        question, picture = read_question(plant, sent, timezone.now()), picture_of(plant)
        return Response(to_json(advise(plant, picture, settled(picture, question))))


class PermitViews:
    row: Any
    shown: Any

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, services.AdviceChanged):
            return Response({"errors": error.errors, "current": to_json(error.advice)}, 409)
        return super().handle_exception(error)  # type: ignore[misc]

    def _reply(self, permit: Permit, status: int = 200) -> Response:
        return Response(self.shown([permit])[0], status)

    @extend_schema(request=PermitRequestSerializer)
    def create(self, request: Request) -> Response:
        """Ask for a permit. It counts for nothing until a supervisor approves it."""
        sent, actor = read_body(PermitRequestSerializer, request), actor_of(request)
        plant = actor.plant(sent["plant"], Need.BYPASS)
        question = read_question(plant, sent, timezone.now())
        return self._reply(services.request_permit(actor, plant, question, sent["reason"], sent.get("digest")), 201)

    @extend_schema(responses=ADVICE)
    @action(detail=True)
    def advice(self, request: Request, pk: str) -> Response:
        """Today's advice on the request or the extension that waits. That of past decisions is in `terms`."""
        permit = self.row()
        if (term := waiting_term(permit)) is None:
            raise Invalid.of(WHOLE_ROW, "Nothing waits for a decision. The advice as decided is in `terms`.")
        return Response(to_json(services.advice_on(permit, term)))

    @extend_schema(request=PermitApprovalSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Approve the request or the extension that waits. Unless the advice allows it, `note` must say why."""
        permit, sent = self.row(Need.APPROVE), read_body(PermitApprovalSerializer, request)
        return self._reply(services.approve(actor_of(request), permit, sent["digest"], sent["note"]))

    @extend_schema(request=PermitRefusalSerializer)
    @action(detail=True, methods=["post"])
    def refuse(self, request: Request, pk: str) -> Response:
        permit, sent = self.row(Need.APPROVE), read_body(PermitRefusalSerializer, request)
        return self._reply(services.refuse(actor_of(request), permit, sent["note"], sent.get("digest")))

    @extend_schema(request=PermitExtensionSerializer)
    @action(detail=True, methods=["post"])
    def extend(self, request: Request, pk: str) -> Response:
        """Ask for a later end, which a supervisor must approve."""
        permit, sent = self.row(Need.BYPASS), read_body(PermitExtensionSerializer, request)
        return self._reply(services.extend(actor_of(request), permit, sent))

    @extend_schema(request=PermitNoteSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take back the request or the extension that waits, or else an approved permit that has not begun."""
        permit, sent = self.row(Need.BYPASS), read_body(PermitNoteSerializer, request)
        return self._reply(services.withdraw(actor_of(request), permit, sent["note"]))

    @extend_schema(request=PermitReturnSerializer)
    @action(detail=True, methods=["post"], url_path="return-to-service")
    def return_to_service(self, request: Request, pk: str) -> Response:
        permit, sent = self.row(Need.BYPASS), read_body(PermitReturnSerializer, request)
        at = instant(permit.plant, "returned_at", sent.get("returned_at"))
        return self._reply(services.return_to_service(actor_of(request), permit, at, sent["note"]))
