"""The REST routes of every resource."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.audit import RowChangeSerializer
from apps.core.api.authentication import actor_of
from apps.core.api.bodies import json_object
from apps.core.api.lists import filtered
from apps.core.api.operations import IDEMPOTENCY_KEY, checked_operation_id, parse_id, parse_old
from apps.core.api.serializers import ConflictSerializer
from apps.core.errors import Invalid, without_index
from apps.core.history import changes_of_row
from apps.core.ids import new_id
from apps.core.models import Plant, RowListField
from apps.core.operations import Operation, apply_operations
from apps.core.resource import Resource
from apps.core.roles import Need

PLANT_PARAMETER = OpenApiParameter("plant", description="A plant's code.")


def in_plants(request: Request, rows: QuerySet[Any], need: Need = Need.READ) -> QuerySet[Any]:
    """The rows that the caller may see, in the plant that `?plant=` names if it is given."""
    actor = actor_of(request)
    if code := request.query_params.get("plant"):
        return rows.filter(plant=actor.plant(code, need))
    return rows.filter(plant__in=actor.plants(need))


def filters_of(resource: Resource) -> dict[str, str]:
    links = [link.name for link in resource.references if not isinstance(link, RowListField)]
    return {**{name: name for name in links}, **resource.filters}


class Reading(viewsets.GenericViewSet):
    resource: Resource
    lookup_value_regex = "[0-9a-fA-F-]{36}"

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.resource.model.objects.none()
        resource, query = self.resource, self.request.query_params
        deleted = query.get("deleted", "").lower() == "true"
        rows = resource.model.all_objects.exclude(deleted_at=None) if deleted else resource.rows()
        rows = in_plants(self.request, rows, resource.read)
        for parameter, lookup in filters_of(resource).items():
            if parameter in query:
                rows = filtered(rows, parameter, lookup, query[parameter])
        if resource.search and (words := query.get("search", "").replace("\x00", "")[:200]):
            rows = rows.filter(Q(*[(f"{name}__icontains", words) for name in resource.search], _connector=Q.OR))
        return rows

    def row(self, need: Need | None = None, *, deleted_too: bool = False) -> Any:
        """The row in the address, if the caller may do that to its plant."""
        rows = self.resource.model.all_objects.all() if deleted_too else self.resource.rows()
        return actor_of(self.request).get(rows, self.kwargs["pk"], need or self.resource.read)

    def shown(self, rows: Sequence[Any]) -> list[dict[str, Any]]:
        return self.resource.represent(rows, Plant.objects.in_bulk({row.plant_id for row in rows}))

    def list(self, request: Request) -> Response:
        return self.get_paginated_response(self.shown(self.paginate_queryset(self.get_queryset()) or []))

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(self.shown([self.row()])[0])

    @extend_schema(responses=RowChangeSerializer(many=True))
    @action(detail=True)
    def history(self, request: Request, pk: str) -> Response:
        """Who changed this row, when, and from what to what."""
        row = self.row(deleted_too=True)
        changes = self.paginate_queryset(changes_of_row(row.plant, row.pk))
        return self.get_paginated_response(RowChangeSerializer(changes, many=True).data)

    def apply(self, plant: Plant, kind: str, pk: UUID, **parts: Any) -> dict[str, Any]:
        key = checked_operation_id(self.request.headers.get(IDEMPOTENCY_KEY.name, ""))
        with without_index():
            changed = apply_operations(
                actor_of(self.request), plant, [Operation(kind, self.resource, pk, **parts)], key
            )
        rows = self.resource.model.all_objects.filter(plant=plant)
        # A repeated POST that chose no id gets the row that the first one made.
        row = rows.filter(pk=pk).first() or rows.filter(pk__in=[row_id for _, row_id in changed[:100]]).first()
        if row is None:
            raise Invalid.of(IDEMPOTENCY_KEY.name, "This key was used for another request.")
        return self.shown([row])[0]


class Creating(Reading):
    def create(self, request: Request) -> Response:
        body = json_object(request)
        if not isinstance(body.get("plant"), str):
            raise Invalid.of("plant", "Give the plant's code.")
        plant = actor_of(request).plant(body["plant"], self.resource.write)
        pk = parse_id(body["id"]) if body.get("id") is not None else new_id()
        return Response(self.apply(plant, "create", pk, values=self.resource.parse(body, new=True)), 201)


class Updating(Reading):
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change the fields that are sent. With `old`, a field that someone else has changed since gives 409."""
        row, body = self.row(self.resource.write, deleted_too=True), json_object(request)
        old = parse_old(self.resource, body.pop("old", None))
        return Response(self.apply(row.plant, "update", row.pk, values=self.resource.parse(body, new=False), old=old))


class Deleting(Reading):
    def destroy(self, request: Request, pk: str) -> Response:
        """Delete the row and what belongs to it. A row in use gives 400, naming what uses it."""
        row = self.row(self.resource.write, deleted_too=True)
        self.apply(row.plant, "delete", row.pk)
        return Response(status=204)


class Restoring(Reading):
    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Bring back a deleted row, and what was deleted with it."""
        row = self.row(self.resource.write, deleted_too=True)
        return Response(self.apply(row.plant, "restore", row.pk))


_MIXINS = {"create": Creating, "update": Updating, "delete": Deleting, "restore": Restoring}


def viewset_for(resource: Resource) -> Any:
    serializer = resource.serializer_class
    bases = [mixin for name, mixin in _MIXINS.items() if name in resource.actions] or [Reading]
    members = {"resource": resource, "serializer_class": serializer, "__doc__": type(resource).__doc__ or ""}
    viewset = type(f"{type(resource).__name__}ViewSet", (*resource.view_mixins, *bases), members)
    parameters = [
        PLANT_PARAMETER,
        OpenApiParameter("deleted", OpenApiTypes.BOOL, description="List the deleted rows instead."),
        *map(OpenApiParameter, [*filters_of(resource), *(["search"] if resource.search else [])]),
    ]
    old = serializers.DictField(required=False, help_text="The values that the sender last saw in these fields.")
    edit_meta = type("Meta", (serializer.Meta,), {"fields": (*resource.fields, "old")})
    edit = type(
        serializer.__name__.replace("Serializer", "EditSerializer"),
        serializer.__bases__,
        {"old": old, "Meta": edit_meta},
    )
    described = {
        "list": extend_schema(parameters=parameters),
        "create": extend_schema(parameters=[IDEMPOTENCY_KEY]),
        "partial_update": extend_schema(
            parameters=[IDEMPOTENCY_KEY], request=edit, responses={200: serializer, 409: ConflictSerializer}
        ),
    }
    own = [name for name in described if hasattr(viewset, name) and name not in vars(resource.views or object)]
    return extend_schema_view(**{name: described[name] for name in own})(viewset)
