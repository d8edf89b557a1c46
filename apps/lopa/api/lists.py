"""Lists that are calculated, not stored. Each comes whole, on one page."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.lists import filtered, whole_list
from apps.core.api.resources import PLANT_PARAMETER, in_plants
from apps.core.models import Plant
from apps.lopa.analysis import analyse_studies
from apps.lopa.api.serializers import LopaFindingSerializer, LopaTargetSerializer
from apps.lopa.selectors import function_targets
from apps.studies.models import Study

_FILTERS = ("scenario", "code", "state")


class Findings(generics.ListAPIView):
    """What the checks find in one study, or in all that are not archived. Accept one through `lopa-acceptances/`."""

    queryset = Study.objects.none()
    serializer_class = LopaFindingSerializer

    @extend_schema(parameters=[PLANT_PARAMETER, *map(OpenApiParameter, ("study", *_FILTERS))])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        query = request.query_params
        studies = in_plants(request, Study.objects.select_related("plant", "criteria"))
        studies = (
            filtered(studies, "study", "pk", query["study"]) if "study" in query else studies.filter(archived=False)
        )
        by_plant: dict[Plant, list[Study]] = {}
        for study in studies:
            by_plant.setdefault(study.plant, []).append(study)
        found = [each.as_json() for plant, own in by_plant.items() for each in analyse_studies(plant, own).findings]
        results = [each for each in found if all(each[name] == query[name] for name in _FILTERS if name in query)]
        return whole_list(results)


class Targets(generics.ListAPIView):
    """What each safety function must achieve: the sum of the scenarios that size it."""

    queryset = Study.objects.none()
    serializer_class = LopaTargetSerializer

    @extend_schema(parameters=[PLANT_PARAMETER])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        actor, code = actor_of(request), request.query_params.get("plant")
        plants = [actor.plant(code)] if code else actor.plants()
        found = [target for plant in plants for target in function_targets(plant).values()]
        return whole_list(LopaTargetSerializer(found, many=True).data)
