"""`POST calc/KIND/`."""

import json
from typing import Any, cast

from django.urls import URLPattern, path
from drf_spectacular.plumbing import ResolvedComponent
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import jobs
from apps.core.api.authentication import actor_of
from apps.core.api.schema import Schema, json_schema
from apps.core.api.views import JobSerializer
from apps.core.calculations import LONG_CALCULATION, answer_unless_long
from apps.core.errors import Invalid
from safetycalc.catalogue import KINDS, calculation

MOST_ITEMS = 10_000


class CalcSchema(Schema):
    """Inputs and results are described by their own types in `safetycalc`."""

    @property
    def kind(self) -> str:
        return cast("Calc", self.view).kind

    def _get_request_body(self, direction: Any = "request") -> Any:
        return {"required": True, **self._one_or_many(*calculation(self.kind).input_shapes)}

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        result = self._one_or_many(calculation(self.kind).result_type)
        errors = {"type": "object", "required": ["errors"], "properties": {"errors": {"type": "object"}}}
        mixed = {"anyOf": [errors, {"type": "array", "items": {"type": "object"}}]}
        job = self._get_response_for_code(JobSerializer, "202", ["application/json"])
        return {
            **self.refusals(),
            "200": {"description": "The result, or a list of them.", **result},
            "202": {**job, "description": "A long calculation became a job. Its `result.answer` will hold the reply."},
            "400": {"description": "Errors stand in place of each invalid input.", **_json(mixed)},
        }

    def _one_or_many(self, *kinds: type) -> dict[str, Any]:
        shapes = []
        for schema in map(self._registered, kinds):
            shapes += [schema, {"type": "array", "items": schema, "maxItems": MOST_ITEMS}]
        return _json({"anyOf": shapes})

    def _registered(self, kind: type) -> dict[str, Any]:
        prefix = self.kind.title().replace("-", "")
        schema = json_schema(kind, f"#/components/schemas/Calc{prefix}{{model}}")
        for name, part in schema.pop("$defs", {}).items():
            name = f"Calc{prefix}{name}"
            self.registry.register_on_missing(ResolvedComponent(name, ResolvedComponent.SCHEMA, part, name))
        return schema

    def _get_serializer(self) -> None:
        return None

    def get_description(self) -> str:  # type: ignore[override]  # drf-spectacular's signature, not DRF's
        return (calculation(self.kind).function.__doc__ or "").strip().partition("\n")[0]


def _json(schema: dict[str, Any]) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}


class Calc(APIView):
    kind = ""
    schema = CalcSchema()

    def post(self, request: Request) -> Response:
        if isinstance(request.data, list) and len(request.data) > MOST_ITEMS:
            raise Invalid.of("body", f"Send up to {MOST_ITEMS:,} inputs at a time.")
        answered = answer_unless_long(self.kind, request.data)
        if answered is None:
            actor = actor_of(request)
            job = jobs.enqueue(
                LONG_CALCULATION,
                actor=actor,
                plant=actor.token.plant if actor.token else None,
                title=f"Calculation: {self.kind}",
                arguments={"kind": self.kind, "input_json": json.dumps(request.data)},
            )
            shown = JobSerializer(job).data
            return Response(shown, 202, headers={"Location": shown["url"]})
        result, valid = answered
        return Response(result, 200 if valid else 400)


def calc_routes() -> list[URLPattern]:
    return [path(f"calc/{kind}/", Calc.as_view(kind=kind), name=f"calc-{kind}") for kind in KINDS]
