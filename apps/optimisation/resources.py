from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import json_object, read_fields
from apps.core.api.resources import Reading
from apps.core.api.serializers import IdField
from apps.core.errors import counted_from
from apps.core.models import Job, Plant
from apps.core.resource import Resource, register
from apps.core.roles import Need
from apps.core.writing import Batch
from apps.optimisation import services
from apps.optimisation.models import SETTINGS, Run
from safetycalc.base import to_json


class OptimisationSummarySerializer(serializers.Serializer):
    feasible = serializers.BooleanField()
    lcc = serializers.FloatField(allow_null=True)
    capital = serializers.FloatField(allow_null=True)
    bound = serializers.FloatField(allow_null=True, help_text="No feasible design costs less.")
    gap = serializers.FloatField(allow_null=True, help_text="lcc / bound − 1.")
    proven = serializers.BooleanField(help_text="Whether the bound is the true optimum.")
    designs = serializers.ListField(child=serializers.CharField(), help_text="The names that can be applied.")


class OptimisationResultSerializer(serializers.Serializer):
    state = serializers.CharField()
    problem = serializers.DictField(allow_null=True, help_text="The input of `calc/optimise/` that repeats this run.")
    functions = serializers.ListField(child=serializers.UUIDField(), help_text="Their ids, in the problem's order.")
    today = serializers.DictField(allow_null=True, help_text="The cost of the designs that stood when the run began.")
    result = serializers.DictField(allow_null=True, help_text="As `calc/optimise/` gives it. Null until done.")


class ApplyDesignSerializer(serializers.Serializer):
    design = serializers.CharField(required=False, help_text="One of `summary.designs`. By default the chosen one.")
    functions = serializers.ListField(child=IdField(), required=False, help_text="By default all of the run's.")


class AppliedFunctionSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    name = serializers.CharField()
    changed = serializers.BooleanField(help_text="False if it had this design already.")
    figure = serializers.FloatField(help_text="The PFD, or in high demand the PFH.")
    verdict = serializers.DictField()
    live_verdict = serializers.DictField(allow_null=True, help_text="With today's records.")
    changes = serializers.ListField(child=serializers.DictField(), help_text="`part`, `field`, `before` and `after`.")
    left = serializers.ListField(child=serializers.DictField(), help_text="What stays as it is: `id`, `name`, `why`.")


class AppliedDesignSerializer(serializers.Serializer):
    design = serializers.CharField()
    functions = AppliedFunctionSerializer(many=True)


class RunViews(Reading):
    @extend_schema(responses=OptimisationResultSerializer)
    @action(detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The run's inputs and its whole result."""
        run = self.row()
        inputs = run.inputs or {}
        kept = {name: inputs.get(name) for name in ("problem", "today")}
        functions = [function["id"] for function in inputs.get("functions", ())]
        return Response({"state": run.state, **kept, "functions": functions, "result": run.result})

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a run that has not ended."""
        run = self.row(Need.EDIT)
        services.cancel_run(actor_of(request), run)
        return Response(self.shown([run])[0])

    @extend_schema(request=ApplyDesignSerializer, responses=AppliedDesignSerializer)
    @action(detail=True, methods=["post"], url_path="apply", url_name="apply")
    def apply_design(self, request: Request, pk: str) -> Response:
        """Give the functions this design, and mark them proposed. It is refused if it no longer passes."""
        run, body = self.row(Need.EDIT), json_object(request) if request.data else {}
        asked = read_fields(ApplyDesignSerializer, body)
        design, ids = asked.get("design", run.chosen), asked.get("functions")
        applied = services.apply_run(actor_of(request), run, design, None if ids is None else list(map(str, ids)))
        functions = [
            {
                "id": each.line.function.id,
                "name": each.line.function.name,
                "changed": each.line.changed,
                "figure": each.after.design.figure,
                "verdict": to_json(each.after.design.verdict),
                "live_verdict": to_json(each.after.live.verdict),
                "changes": [change.as_json() for change in each.line.changes],
                "left": to_json(each.line.scope.left),
            }
            for each in applied
        ]
        return Response({"design": design, "functions": functions})


@register
class Runs(Resource):
    """Searches for the cheapest design that meets every target. Creating one starts it in the background."""

    model = Run
    type = "optimisation_run"
    route = "optimisation-runs"
    fields = ("name", *SETTINGS, "chosen")
    fixed = SETTINGS
    not_in_form = (*SETTINGS, "chosen")
    search = ("name",)
    computed = {
        "state": serializers.CharField(read_only=True, help_text="queued, running, done, failed or cancelled."),
        "job": serializers.UUIDField(read_only=True, allow_null=True, help_text="Its job has the live progress."),
        "error": serializers.CharField(read_only=True),
        "summary": OptimisationSummarySerializer(read_only=True, allow_null=True),
    }
    views = RunViews

    def rows(self) -> QuerySet[Run]:
        return Run.objects.defer("inputs", "result")

    def compute(self, plant: Plant, rows: Sequence[Run]) -> Sequence[Mapping[str, Any]]:
        found = Job.objects.only("state", "error").in_bulk([run.job_id for run in rows if run.job_id])
        for run in rows:
            run.job = found.get(run.job_id)
        return [
            {
                "state": run.state,
                "job": str(run.job.pk) if run.job else None,
                "error": run.job.error if run.job else "",
                "summary": run.summary,
            }
            for run in rows
        ]

    def create(self, batch: Batch, rows: list[Run]) -> None:
        for index, run in enumerate(rows):
            with counted_from(index):
                services.start_run(batch, run)

    def delete(self, batch: Batch, row: Run) -> None:
        services.cancel_run(batch.actor, row)
        batch.delete(row)
