"""The routes that are more than a resource's own."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body, read_query
from apps.core.api.lists import whole_list
from apps.core.api.serializers import NumberField
from apps.core.errors import Invalid
from apps.core.roles import Need
from apps.maintenance import services
from apps.maintenance.history import NO_START, repair_figures
from apps.maintenance.intake import receive
from apps.maintenance.logs.analysis import charts
from apps.maintenance.logs.deviations import deviation_from
from apps.maintenance.models import FailureMode, Kind, MaintenanceRecord, Outcome
from apps.maintenance.ranking import worst_items
from apps.maintenance.resending import MOST_RECORDS, receive_body
from apps.maintenance.selectors import histories
from apps.plants.models import Item
from safetycalc.base import to_json

_MOMENT = "An ISO 8601 date or date-time. With no offset, it is on the plant's clock."


class SentRecordSerializer(serializers.Serializer):
    """Describes the body in the schema. `parsing` reads it."""

    plant = serializers.CharField(help_text="The plant's code.")
    external_id = serializers.CharField(help_text="With `source` and `line`, it identifies the record.")
    source = serializers.CharField(required=False, help_text="The sending system.")  # type: ignore[assignment]
    line = serializers.CharField(required=False, help_text="For an order that covers several tags.")
    tag = serializers.CharField()
    started = serializers.CharField(help_text=_MOMENT)
    finished = serializers.CharField(required=False, allow_null=True, help_text=f"{_MOMENT} Null while work is open.")
    kind = serializers.CharField(required=False, help_text=f"{', '.join(Kind.values)}, or a code that the plant maps.")
    code = serializers.CharField(required=False, help_text="A work-order code. An unmapped one waits to be classified.")
    failure_mode = serializers.ChoiceField(FailureMode.choices, required=False)
    result = serializers.ChoiceField(Outcome.choices, required=False)
    cost = serializers.FloatField(required=False, allow_null=True)
    note = serializers.CharField(required=False)
    modified = serializers.CharField(required=False, help_text="A resend with an older time than the last is ignored.")
    withdrawn = serializers.BooleanField(required=False, help_text="True for a cancelled order.")


class ReceiptSerializer(serializers.Serializer):
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    unknown_tags = serializers.ListField(child=serializers.CharField())


class ClassificationSerializer(serializers.Serializer):
    plant = serializers.CharField()
    ids = serializers.ListField(child=serializers.UUIDField(), min_length=1, max_length=MOST_RECORDS)
    kind = serializers.ChoiceField(Kind.choices, required=False)
    failure_mode = serializers.ChoiceField(FailureMode.choices, required=False)
    result = serializers.ChoiceField(Outcome.choices, required=False)


class RateQuerySerializer(serializers.Serializer):
    item = serializers.UUIDField()
    assumed_per_year = NumberField(required=False, min_value=1e-12, max_value=1e6)
    counting = serializers.ChoiceField(
        ["failures", "dangerous_failures", "demands", "spurious_trips"], default="failures"
    )


class GroupStartSerializer(serializers.Serializer):
    start = serializers.CharField(help_text="The `start` of a group that is above or below its limits.")


class RecordRoutes:
    @property
    def feeds_welcome(self) -> bool:
        return getattr(self, "action", None) == "create"

    @extend_schema(
        request=PolymorphicProxySerializer(
            "SentRecords",
            [SentRecordSerializer, SentRecordSerializer(many=True)],
            resource_type_field_name=None,
            many=False,
        ),
        responses={200: ReceiptSerializer},
    )
    def create(self, request: Request) -> Response:
        """Store one record or a list of up to 10,000, all or nothing. Sending a record again corrects it.

        An empty list tells the plant that this feed is alive.
        """
        return Response(asdict(receive_body(actor_of(request), request.data, receive)))

    @extend_schema(request=ClassificationSerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"])
    def classify(self, request: Request) -> Response:
        """Set the kind, failure mode or result of many records. No resend changes it afterwards."""
        actor, values = actor_of(request), read_body(ClassificationSerializer, request)
        plant, ids = actor.plant(values.pop("plant"), Need.EDIT), set(values.pop("ids"))
        records = MaintenanceRecord.objects.filter(plant=plant, pk__in=ids)
        if not values:
            raise Invalid.of("kind", "Give a kind, a failure mode or a result.")
        if missing := ids - set(records.values_list("pk", flat=True)):
            raise Invalid.of("ids", f"This plant has no record {min(missing)}, or it is withdrawn.")
        return Response({"updated": services.classify(actor, plant, records, values)})

    @extend_schema(parameters=[RateQuerySerializer], responses=OpenApiTypes.OBJECT)
    @action(detail=False)
    def rate(self, request: Request) -> Response:
        """An item's rate today, as `calc/failure-rate/` gives it, with its repair figures and the records counted."""
        query = read_query(RateQuerySerializer, request)
        item = actor_of(request).get(Item, query["item"])
        rate = histories(item.plant, [item.pk])[item.pk].rate(query.get("assumed_per_year"), counting=query["counting"])
        if rate is None:
            raise Invalid.of("item", NO_START)
        return Response({**rate.as_json(), "repair": to_json(repair_figures(rate))})

    @extend_schema(parameters=[OpenApiParameter("plant", required=True)], responses=OpenApiTypes.OBJECT)
    @action(detail=False)
    def ranking(self, request: Request) -> Response:
        """The hundred items with the highest observed failure rates."""
        if not (code := request.query_params.get("plant")):
            raise Invalid.of("plant", "Give the plant's code.")
        ranked, _ = worst_items(actor_of(request).plant(code), 100)
        results = [
            {
                "item": each.item.pk,
                "tag": each.item.tag,
                "failures": each.failures,
                "rate": each.rate and to_json(each.rate.result),
            }
            for each in ranked
        ]
        return whole_list(results)


class LogRoutes:
    row: Any

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def chart(self, request: Request, pk: str) -> Response:
        """The log's X̄–s chart, as `calc/control-chart/` gives it, with its gaps and the periods left out."""
        series = self.row()
        return Response(charts(series.plant, [series])[0])

    @extend_schema(request=GroupStartSerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=True, methods=["post"])
    def deviation(self, request: Request, pk: str) -> Response:
        """Add the HAZOP deviation that a group outside the limits suggests. The reply has its `url`."""
        series = self.row(Need.EDIT)
        return Response(
            {"url": deviation_from(actor_of(request), series, read_body(GroupStartSerializer, request)["start"])}
        )
