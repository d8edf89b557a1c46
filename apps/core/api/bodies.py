"""Request and reply bodies."""

import json
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework import parsers, renderers, serializers
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.core.json_input import read_json


class JsonParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        declared = parser_context["request"].META.get("CONTENT_LENGTH") or 0
        if int(declared) > limit or len(body := stream.read(limit + 1)) > limit:
            raise RequestDataTooBig
        try:
            return read_json(body)
        except ValueError as error:
            raise Invalid.of("body", str(error)) from None


class JsonRenderer(renderers.JSONRenderer):
    # An error may quote a client's broken surrogate, which UTF-8 cannot carry.
    def render(self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None) -> bytes:
        try:
            return super().render(data, accepted_media_type, renderer_context)
        except UnicodeEncodeError:
            return json.dumps(data, cls=self.encoder_class).encode()


def json_object(request: Request) -> dict[str, Any]:
    if not isinstance(request.data, dict):
        raise Invalid.of("body", "Send one JSON object.")
    return dict(request.data)


def read_body(serializer: type[serializers.Serializer], request: Request, **options: Any) -> dict[str, Any]:
    return read_fields(serializer, json_object(request), **options)


def read_fields(serializer: type[serializers.Serializer], sent: Any, **options: Any) -> dict[str, Any]:
    """The validated fields. An unknown field is refused, since it is most likely a misspelt one."""
    reader = serializer(data=sent, **options)
    reader.is_valid(raise_exception=True)
    if unknown := sorted(set(sent) - reader.fields.keys()):
        raise Invalid({name: ["There is no such field."] for name in unknown})
    return dict(reader.validated_data)


def read_query(serializer: type[serializers.Serializer], request: Request) -> dict[str, Any]:
    """The validated query parameters. Those that the serializer does not name are passed over."""
    reader = serializer(data=request.query_params)
    reader.is_valid(raise_exception=True)
    return dict(reader.validated_data)
