from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.resources import PLANT_PARAMETER
from apps.core.api.views import PlantRows
from apps.plants.models import DeviceModel
from apps.sis.prior_use.selectors import statements
from apps.sis.prior_use.statement import Statement
from safetycalc.base import to_json

_FIGURES = ("rate_per_h", "upper_70_per_h", "cautious_per_h", "hours_needed", "method")


def _whole(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), required=False, help_text=f"{help_text} Not in lists.")


class PriorUseSerializer(serializers.Serializer):
    id = serializers.UUIDField(help_text="The device model's.")
    plant = serializers.CharField()
    name = serializers.CharField()
    finding = serializers.CharField(help_text="supports, in doubt, too few hours, contradicts, no rate or no records")
    text = serializers.CharField()
    doubts = serializers.ListField(child=serializers.CharField())
    relied_on = serializers.BooleanField(help_text="Whether its systematic capability rests on prior use.")
    claimed_sil = serializers.IntegerField(allow_null=True)
    tags = serializers.IntegerField()
    hours = serializers.FloatField()
    tested_hours = serializers.FloatField(help_text="Up to each tag's last proof test.")
    failures = serializers.IntegerField(help_text="Dangerous undetected ones.")
    assumed_per_h = serializers.FloatField(allow_null=True)
    rate_per_h = serializers.FloatField(allow_null=True)
    upper_70_per_h = serializers.FloatField(allow_null=True)
    cautious_per_h = serializers.FloatField(allow_null=True, help_text="In tested hours, with unsettled records.")
    hours_needed = serializers.FloatField(allow_null=True)
    method = serializers.CharField(allow_null=True)
    units = _whole("Each tag's hours, tests and failures.")
    records = _whole("The failures counted.")
    unsettled = _whole("Records that may be failures.")
    steps = _whole("The working.")


def _shown(plant: str, statement: Statement, whole: bool) -> dict[str, Any]:
    names = ("name", "finding", "text", "doubts", "relied_on", "claimed_sil", "hours", "tested_hours", "assumed_per_h")
    shown = {
        **{"id": statement.device_id, "plant": plant},
        **{name: getattr(statement, name) for name in names},
        **{"tags": len(statement.units), "failures": len(statement.failures)},
        **{name: getattr(statement.result, name, None) for name in _FIGURES},
    }
    if whole:
        shown |= {"units": statement.units, "records": statement.failures, "unsettled": statement.unsettled}
        shown["steps"] = statement.result.steps if statement.result else ()
    return dict(to_json(shown))


class PriorUses(PlantRows):
    """Each device model's hours, dangerous undetected failures and 70 % bound, over all its tags in the plant."""

    model = DeviceModel
    serializer_class = PriorUseSerializer

    @extend_schema(parameters=[PLANT_PARAMETER])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        rows: Sequence[DeviceModel] = self.paginate_queryset(self.get_queryset()) or []
        shown = {
            each.device_id: _shown(plant.code, each, whole=False)
            for plant in {row.plant for row in rows}
            for each in statements(plant, [row for row in rows if row.plant == plant])
        }
        return self.get_paginated_response([shown[str(row.pk)] for row in rows])

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        row = self.get_object()
        return Response(_shown(row.plant.code, statements(row.plant, [row])[0], whole=True))
