"""The routes that the resources have beside the generic ones."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body
from apps.core.roles import Need
from apps.hazop.models import Consequence
from apps.lopa import selectors, services, twins, what_if
from apps.lopa.analysis import fuzzy_case
from apps.lopa.api import serializers
from apps.lopa.library_effect import library_effect
from apps.studies.models import Safeguard
from safetycalc.base import to_json
from safetycalc.fuzzy import fuzzy_rating
from safetycalc.lopa.scenario import METHOD, assess, explain


class ScenarioActions:
    row: Any
    shown: Any

    @extend_schema(request=serializers.FromHazopSerializer)
    @action(detail=False, methods=["post"], url_path="from-hazop")
    def from_hazop(self, request: Request) -> Response:
        """The scenario of a HAZOP row, made if there is none."""
        actor = actor_of(request)
        row = actor.get(Consequence, read_body(serializers.FromHazopSerializer, request)["consequence"], Need.EDIT)
        return Response(self.shown([services.send_to_lopa(actor, row)])[0])

    @extend_schema(request=serializers.MarkLayerSerializer)
    @action(detail=True, methods=["post"], url_path="mark-layer")
    def mark_layer(self, request: Request, pk: str) -> Response:
        """Credit a safeguard of the scenario's HAZOP rows as a layer."""
        actor, scenario = actor_of(request), self.row(Need.EDIT)
        safeguard = actor.get(Safeguard, read_body(serializers.MarkLayerSerializer, request)["safeguard"])
        services.mark_as_layer(actor, scenario, safeguard)
        return Response(self.shown([scenario])[0])

    @extend_schema(request=serializers.FollowHazopSerializer)
    @action(detail=True, methods=["post"], url_path="follow-hazop")
    def follow_hazop(self, request: Request, pk: str) -> Response:
        """Settle the `hazop_changes` of a scenario."""
        services.follow_hazop(
            actor_of(request), self.row(Need.EDIT), **read_body(serializers.FollowHazopSerializer, request)
        )
        return Response(self.shown([self.row()])[0])

    @extend_schema(responses=serializers.LopaWorkingSerializer)
    @action(detail=True)
    def working(self, request: Request, pk: str) -> Response:
        """Each formula, input and source behind the result, and the fuzzy second opinion."""
        row = self.row()
        scenario, boundary = selectors.load_one(row), row.plant.sil_boundary
        case = fuzzy_case(row, assess(scenario, boundary), row.study.criteria.risk, boundary)
        steps = {"steps": explain(scenario, boundary), "proposed_steps": explain(scenario, boundary, "proposed")}
        return Response(to_json({"method": METHOD, **steps, "fuzzy": case and fuzzy_rating(case)}))

    @extend_schema(request=serializers.LopaTrialSerializer, responses=serializers.LopaMoveSerializer)
    @action(detail=True, methods=["post"], url_path="what-if")
    def what_if(self, request: Request, pk: str) -> Response:
        """The result as installed, before and after a trial. Nothing is saved."""
        row = self.row()
        given = read_body(serializers.LopaTrialSerializer, request)
        return Response(serializers.LopaMoveSerializer(what_if.trial(selectors.load_one(row), row.plant, **given)).data)


class LayerActions:
    row: Any

    @extend_schema(responses=serializers.LopaMovesSerializer)
    @action(detail=True)
    def bypass(self, request: Request, pk: str) -> Response:
        """The scenarios that credit this layer or a twin of it, as they are and with the layer bypassed."""
        layer = self.row()
        found = what_if.bypasses(layer.plant, [layer])[str(layer.pk)]
        others = [key for key in (found.group.ids if found.group else ()) if key != str(layer.pk)]
        return Response(serializers.LopaMovesSerializer({"scenarios": found.scenarios, "twins": others}).data)

    @extend_schema(request=serializers.JoinLayersSerializer, responses=serializers.JoinedLayerSerializer)
    @action(detail=True, methods=["post"])
    def join(self, request: Request, pk: str) -> Response:
        """Make one layer of this one and its twins. Each credit keeps its PFD."""
        layer = self.row(Need.EDIT)
        others = read_body(serializers.JoinLayersSerializer, request)["layers"]
        [kept] = twins.join(actor_of(request), layer.plant, [[str(key) for key in (layer.pk, *others)]])
        return Response({"layer": kept})


class LibraryActions:
    row: Any

    @extend_schema(request=serializers.LibraryValueSerializer, responses=serializers.LopaMovesSerializer)
    @action(detail=True, methods=["post"])
    def preview(self, request: Request, pk: str) -> Response:
        """The scenarios and targets that this value would move. Nothing is saved."""
        entry = self.row()
        effect = library_effect(entry, read_body(serializers.LibraryValueSerializer, request)["value"])
        return Response(serializers.LopaMovesSerializer(effect).data)
