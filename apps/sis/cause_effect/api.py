from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.api.authentication import actor_of
from apps.core.api.serializers import flat_errors
from apps.core.errors import Invalid
from apps.core.snapshots import plant_of
from apps.plants.models import Node
from apps.sis.cause_effect.selectors import read_matrix
from apps.sis.selectors import functions_about
from apps.studies.models import Study
from safetycalc.base import to_json


class CauseAndEffectQuerySerializer(serializers.Serializer):
    plant = serializers.CharField(required=False, help_text="A plant's code. A token's own plant needs none.")
    study = serializers.UUIDField(required=False)
    node = serializers.UUIDField(required=False)


class CauseAndEffectSerializer(serializers.Serializer):
    causes = serializers.ListField(child=serializers.DictField(), help_text="Each names its `effects` by their keys.")
    effects = serializers.ListField(child=serializers.DictField(), help_text="key, name, action and via")
    legend = serializers.DictField(child=serializers.CharField(), help_text="What each cause's `mark` means.")
    gaps = serializers.ListField(child=serializers.CharField())
    notes = serializers.ListField(child=serializers.CharField())


class CauseAndEffect(APIView):
    @extend_schema(parameters=[CauseAndEffectQuerySerializer], responses=CauseAndEffectSerializer)
    def get(self, request: Request) -> Response:
        """The cause-and-effect matrix of a study, of a node, or else of the whole plant."""
        actor, query = actor_of(request), CauseAndEffectQuerySerializer(data=request.query_params)
        if not query.is_valid():
            raise Invalid(flat_errors(query.errors))
        asked = query.validated_data
        subject: Any
        if "study" in asked and "node" in asked:
            raise Invalid.of("node", "Give a study or a node, not both.")
        if "study" in asked or "node" in asked:
            subject = actor.get(Study, asked["study"]) if "study" in asked else actor.get(Node, asked["node"])
        elif "plant" in asked or actor.token:
            subject = actor.plant(asked["plant"]) if "plant" in asked else actor.plants().get()
        else:
            raise Invalid.of("plant", "Give a plant, a study or a node.")
        matrix = read_matrix(plant_of(subject), functions_about(subject))
        return Response({**to_json(matrix), "legend": matrix.legend})
