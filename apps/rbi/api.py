"""The routes beyond plain rows: surveys, a part's working, and an assessment's results."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import json_object, read_fields
from apps.core.api.serializers import NumberField
from apps.core.errors import Invalid
from apps.core.roles import Need
from apps.core.writing import writing
from apps.rbi.plan_api import PartPlanSerializer
from apps.rbi.register import Record
from apps.rbi.selectors import evaluate, evaluate_assessment
from apps.rbi.services import Measured, add_readings
from apps.rbi.units import LENGTH
from safetycalc.base import to_json
from safetycalc.rbi.explain import METHOD, edition_of

MOST_READINGS = 10_000
_UNITS = {unit.label: unit for unit in LENGTH.units}
_NO_UNIT = f"Is this reading in millimetres or in inches? Give one of: {', '.join(_UNITS)}."


def _figure() -> serializers.FloatField:
    return serializers.FloatField(allow_null=True)


class PartResultSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    tag = serializers.CharField()
    name = serializers.CharField()
    status = serializers.CharField(help_text="`complete`, `incomplete` (the risk is a lower bound) or `unassessed`.")
    needs = serializers.ListField(child=serializers.CharField())
    alarm = serializers.BooleanField(help_text="The wall is at or under its required thickness.")
    required_mm = _figure()
    location = serializers.CharField(help_text="That of the shortest life. The thickness, rate and life are its own.")
    thickness_now_mm = _figure()
    thinnest_now_mm = serializers.FloatField(allow_null=True, help_text="Of any location. It sets the damage factor.")
    rate_mm_per_year = _figure()
    remaining_life_years = _figure()
    damage_factor = _figure()
    pof_per_year = _figure()
    consequence_area_m2 = _figure()
    risk_m2_per_year = _figure()
    category = serializers.CharField(allow_null=True)
    level = serializers.CharField(allow_null=True)
    interval_years = _figure()
    due_on = serializers.DateField(allow_null=True)
    due_reason = serializers.CharField(allow_null=True)
    external_due_on = serializers.DateField(allow_null=True)
    crosses_target_on = serializers.DateField(allow_null=True)
    grade = serializers.CharField(allow_null=True)
    meets_target = serializers.BooleanField(allow_null=True)
    inspect_for = serializers.ListField(child=serializers.CharField(), allow_null=True)
    risk_by_year = serializers.ListField(child=serializers.FloatField(), allow_null=True)
    planned_risk_by_year = serializers.ListField(child=serializers.FloatField(), allow_null=True)
    plan = PartPlanSerializer(
        allow_null=True,
        help_text="Every inspection until the plan date. `grade`, `meets_target` and `planned_risk_by_year` are for "
        "one alone, on `due_on`.",
    )


def public(result: Record | None) -> Record | None:
    return {name: result[name] for name in PartResultSerializer._declared_fields} if result else None


class SurveyReadingSerializer(serializers.Serializer):
    tag = serializers.CharField(max_length=80)
    part = serializers.CharField(max_length=120, help_text="The part's name.")
    taken_on = serializers.DateField()
    location = serializers.CharField(max_length=120, default="", allow_blank=True)
    thickness = NumberField()
    unit = serializers.ChoiceField(
        list(_UNITS), error_messages=dict.fromkeys(("required", "null", "invalid_choice"), _NO_UNIT)
    )
    confirmed = serializers.BooleanField(default=False, help_text="It is right, though far from the part's others.")

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := data.keys() - self.fields.keys()):
            raise serializers.ValidationError({name: ["There is no such field."] for name in unknown})
        return super().to_internal_value(data)


class SurveySerializer(serializers.Serializer):
    plant = serializers.CharField(help_text="The plant's code.")
    readings = SurveyReadingSerializer(many=True, max_length=MOST_READINGS)  # type: ignore[call-arg]


class SurveyReplySerializer(serializers.Serializer):
    created = serializers.IntegerField()
    unchanged = serializers.IntegerField()


class ReadingViews:
    @extend_schema(request=SurveySerializer, responses=SurveyReplySerializer)
    @action(detail=False, methods=["post"])
    def survey(self, request: Request) -> Response:
        """Add up to 10,000 readings, all or nothing. One that is stored already is not added again."""
        body, actor = json_object(request), actor_of(request)
        if not isinstance(body.get("plant"), str):
            raise Invalid.of("plant", "Give the plant's code.")
        plant = actor.plant(body["plant"], Need.EDIT)
        measured = [
            Measured(thickness_mm=LENGTH.to_si(each.pop("thickness"), _UNITS[each.pop("unit")]), **each)
            for each in read_fields(SurveySerializer, body)["readings"]
        ]
        try:
            with writing(actor, plant, "Received a thickness survey") as batch:
                created = add_readings(batch, measured)
        except Invalid as error:
            raise Invalid({f"readings.{key.removesuffix('_mm')}": why for key, why in error.errors.items()}) from error
        return Response({"created": created, "unchanged": len(measured) - created})


class PartWorkingSerializer(serializers.Serializer):
    result = PartResultSerializer()
    steps = serializers.ListField(child=serializers.DictField())
    warnings = serializers.ListField(child=serializers.DictField())
    method = serializers.CharField()


class PartViews:
    row: Any

    @extend_schema(responses=PartWorkingSerializer)
    @action(detail=True)
    def working(self, request: Request, pk: str) -> Response:
        """Today's result, with every step that led to it."""
        part = self.row()
        evaluation, key = evaluate(part.plant, pk=part.equipment_id), str(part.pk)
        explained = to_json({"steps": evaluation.steps(key), "warnings": evaluation.cautions(key)})
        return Response({"result": public(evaluation.result(key)), **explained, "method": METHOD})


class AssessmentResultsSerializer(serializers.Serializer):
    as_of = serializers.DateField()
    edition = serializers.CharField()
    tables = serializers.DictField(child=serializers.CharField())
    parts = PartResultSerializer(many=True)


class AssessmentViews:
    row: Any

    @extend_schema(responses=AssessmentResultsSerializer)
    @action(detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """The risk and the plan of each part, the worst first."""
        outcome = evaluate_assessment(self.row()).outcome
        parts = [public(result) for result in outcome.results]
        edition = edition_of(outcome.criteria)
        return Response({"as_of": outcome.on, "edition": edition, "tables": outcome.table_sources, "parts": parts})
