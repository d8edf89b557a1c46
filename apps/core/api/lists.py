"""Paging and filtering lists."""

from typing import Any

from django.core.exceptions import ValidationError as ModelValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import inline_serializer
from rest_framework import pagination, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from apps.core.addresses import absolute_url
from apps.core.errors import Invalid

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class Pages(pagination.BasePagination):
    """`{"next", "results"}` in order of id. A page costs the same however deep in the list it lies."""

    usual, largest = 200, 1000

    def paginate_queryset(self, queryset: QuerySet[Any], request: Request, view: Any = None) -> list[Any]:  # type: ignore[override]
        limit = request.query_params.get("limit", str(self.usual))
        if not (limit.isdecimal() and len(limit) < 5 and 1 <= int(limit) <= self.largest):
            raise Invalid.of("limit", f"This must be a whole number from 1 to {self.largest}.")
        if cursor := request.query_params.get("cursor"):
            queryset = filtered(queryset, "cursor", "pk__gt", cursor)
        rows = list(queryset.order_by("pk")[: int(limit) + 1])
        page = rows[: int(limit)]
        here = absolute_url(request.get_full_path(), request)
        self.next = replace_query_param(here, "cursor", str(page[-1].pk)) if len(rows) > len(page) else None
        return page

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self.next, "results": data})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        properties = {"next": {"type": ["string", "null"]}, "results": schema}
        return {"type": "object", "required": ["next", "results"], "properties": properties}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        limit = {"type": "integer", "minimum": 1, "maximum": self.largest, "default": self.usual}
        return [
            {"name": "cursor", "in": "query", "description": "As given in `next`.", "schema": {"type": "string"}},
            {"name": "limit", "in": "query", "schema": limit},
        ]


def whole_list(results: Any) -> Response:
    """A calculated list, which comes on one page in the same form as a stored one."""
    return Response({"next": None, "results": results})


def whole_list_schema(name: str, results: serializers.BaseSerializer) -> serializers.Serializer:
    return inline_serializer(f"{name}List", {"next": serializers.CharField(allow_null=True), "results": results})


def filtered(rows: QuerySet[Any], parameter: str, lookup: str, text: str) -> QuerySet[Any]:
    """Filter by a query parameter, or say that the parameter is wrong."""
    try:
        if "\x00" in text:
            raise ValueError(text)
        return rows.filter(**{lookup: _BOOLEANS[text.lower()] if _is_boolean(rows, lookup) else text})
    except (KeyError, ValueError, OverflowError, ModelValidationError):
        raise Invalid.of(parameter, "This is not a value that it can have.") from None


def _is_boolean(rows: QuerySet[Any], lookup: str) -> bool:
    _, field, _, rest = rows.query.names_to_path(lookup.split("__"), rows.model._meta)
    return rest == ["isnull"] or field.get_internal_type() == "BooleanField"
