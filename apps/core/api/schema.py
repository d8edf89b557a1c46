"""What every route's entry in the OpenAPI schema has in common."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from pydantic import TypeAdapter

from apps.core.api.serializers import DetailSerializer, ErrorsSerializer

_REFUSALS = {
    "400": (ErrorsSerializer, "Bad input, by field."),
    "401": (DetailSerializer, "No token, or a revoked one."),
    "403": (DetailSerializer, "The role may not do this."),
    "404": (DetailSerializer, "There is no such thing in the caller's plants."),
    "413": (DetailSerializer, "The body is too large."),
    "415": (DetailSerializer, "The body's media type is not accepted."),
    "429": (DetailSerializer, "Too many requests. See `Retry-After`."),
    "503": (DetailSerializer, "The database is busy. Nothing was saved. See `Retry-After`."),
}


class Schema(AutoSchema):
    def refusals(self) -> dict[str, Any]:
        return {
            code: {**self._get_response_for_code(serializer, code, ["application/json"]), "description": meaning}
            for code, (serializer, meaning) in _REFUSALS.items()
        }

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        # Null would fit both halves of "anything, or null", which `oneOf` forbids.
        if schema and {} in schema.get("oneOf", ()):
            del schema["oneOf"]
        return schema

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        return dict(sorted({**self.refusals(), **super()._get_response_bodies(direction)}.items()))


def json_schema(kind: type, reference: str) -> dict[str, Any]:
    return TypeAdapter(kind).json_schema(ref_template=reference)
