"""The shape of a part's plan, the techniques in use, and the preview of the other thinning factor."""

from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.rbi.editions import preview_switch
from apps.rbi.register import Record
from apps.rbi.selectors import techniques_in


class InstructionSerializer(serializers.Serializer):
    mechanism = serializers.CharField()
    technique = serializers.CharField(allow_null=True, help_text="Null if none in the table reaches the grade.")
    side = serializers.CharField(allow_null=True)
    coverage_percent = serializers.FloatField(allow_null=True, help_text="The least. 0 means any.")
    coverage_of = serializers.CharField(allow_null=True)


class PlannedInspectionSerializer(serializers.Serializer):
    on = serializers.DateField()
    due_on = serializers.DateField()
    reason = serializers.CharField()
    grade = serializers.CharField()
    routine = serializers.BooleanField(help_text="The target asks for no grade, and the projection takes no credit.")
    turnaround = serializers.CharField(allow_null=True)
    cannot_wait = serializers.BooleanField()
    how = InstructionSerializer(many=True)


class PartPlanSerializer(serializers.Serializer):
    inspections = PlannedInspectionSerializer(many=True)
    external_on = serializers.ListField(child=serializers.DateField())
    external_how = InstructionSerializer(many=True)
    risk_by_year = serializers.ListField(child=serializers.FloatField())
    meets_target = serializers.BooleanField()
    repair_by = serializers.DateField(allow_null=True)
    pipe = serializers.BooleanField()
    pipe_class = serializers.IntegerField(allow_null=True)
    api_570_years = serializers.FloatField(allow_null=True)
    beyond_api_570_on = serializers.DateField(allow_null=True)


class TechniqueInUseSerializer(serializers.Serializer):
    mechanism = serializers.CharField()
    side = serializers.CharField()
    name = serializers.CharField()
    least_percent = serializers.ListField(child=serializers.FloatField(allow_null=True), help_text="For A to D.")
    coverage_of = serializers.CharField()


class SwitchedFiguresSerializer(serializers.Serializer):
    status = serializers.CharField()
    needs = serializers.ListField(child=serializers.CharField())
    damage_factor = serializers.FloatField(allow_null=True)
    category = serializers.CharField(allow_null=True)
    level = serializers.CharField(allow_null=True)
    due_on = serializers.DateField(allow_null=True)


class SwitchedPartSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="before.id")
    tag = serializers.CharField(source="before.tag")
    name = serializers.CharField(source="before.name")
    changes = serializers.ListField(child=serializers.CharField())
    before = SwitchedFiguresSerializer()
    after = SwitchedFiguresSerializer()


class EditionSwitchSerializer(serializers.Serializer):
    edition = serializers.CharField(help_text="The one that is not in use.")
    counts = serializers.DictField(child=serializers.IntegerField())
    parts = SwitchedPartSerializer(many=True)


class PolicyViews:
    row: Any

    @extend_schema(responses=EditionSwitchSerializer)
    @action(detail=True, url_path="other-edition")
    def other_edition(self, request: Request, pk: str) -> Response:
        """What the other `thinning_edition` would change today. Nothing is saved."""
        return Response(EditionSwitchSerializer(preview_switch(self.row().plant)).data)

    @extend_schema(responses=inline_serializer("TechniquesInUse", {"techniques": TechniqueInUseSerializer(many=True)}))
    @action(detail=True)
    def techniques(self, request: Request, pk: str) -> Response:
        """The supplied techniques, with the plant's own in place of those that they replace."""
        rows: list[Record] = [each._asdict() for each in techniques_in(self.row().plant)]
        return Response({"techniques": rows})
