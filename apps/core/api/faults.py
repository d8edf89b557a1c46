"""Refusals as the API reports them."""

from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework import exceptions, views
from rest_framework.response import Response

from apps.core.api.serializers import flat_errors
from apps.core.errors import Conflict, Invalid, Twin
from apps.core.resource import resource_of


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Twin):
        return Response({**_conflict(error.conflict), "errors": error.errors}, 409)
    if isinstance(error, Invalid):
        return Response({"errors": error.errors}, 400)
    if isinstance(error, exceptions.ValidationError):
        return Response({"errors": flat_errors(error.detail)}, 400)
    if isinstance(error, exceptions.ParseError):
        return Response({"errors": {"body": [str(error.detail)]}}, 400)
    if isinstance(error, RequestDataTooBig):
        return Response({"detail": f"The limit on a body is {settings.DATA_UPLOAD_MAX_MEMORY_SIZE >> 20} MB."}, 413)
    if isinstance(error, Conflict):
        return Response(_conflict(error), 409)
    return views.exception_handler(error, context)


def _conflict(error: Conflict) -> dict[str, Any]:
    # Read again: the batch was rolled back, and with it what it had done to this row so far.
    row: Any = type(error.row)._base_manager.filter(pk=error.row.pk).first() or error.row
    resource = resource_of(row)
    kind = resource.type if resource else row._meta.model_name
    current = resource.represent([row], {row.plant_id: row.plant})[0] if resource else row.as_json()
    return {
        "errors": {clash.field: ["Someone else changed this first."] for clash in error.clashes},
        "current": {"type": kind, **current},
        "conflicts": [{"index": error.index, "type": kind, "id": str(row.pk), **vars(each)} for each in error.clashes],
    }
