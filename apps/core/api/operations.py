"""The two routes that keep a worksheet in step with the server: send edits, and fetch everyone's."""

import re
from contextlib import suppress
from typing import Any
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import json_object, read_query
from apps.core.api.serializers import ConflictSerializer
from apps.core.errors import Invalid, counted_from
from apps.core.ids import new_id
from apps.core.models import AuditChange
from apps.core.models.rows import stored_name
from apps.core.operations import CHECK, MOST_OPERATIONS, Action, Operation, apply_operations, current_rows
from apps.core.resource import BY_TYPE, Resource

MOST_CHANGES = 3000
MOST_KNOWN = 10_000
LAST_SEQUENCE = 2**62
ACTIONS = [*Action.values, CHECK]
IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key", location="header", description="An id for this write. Sending it again changes nothing."
)


class OperationSerializer(serializers.Serializer):
    action = serializers.ChoiceField(ACTIONS)
    type = serializers.CharField()
    id = serializers.UUIDField(required=False)
    values = serializers.DictField(required=False)
    old = serializers.DictField(required=False, help_text="The values that the sender last saw.")
    cascade = serializers.BooleanField(default=True, help_text="If false, a deletion takes no other row along.")
    whole = serializers.BooleanField(default=False, help_text="Refuse an update if any field of `old` has changed.")
    twins = serializers.ListField(
        child=serializers.UUIDField(), required=False, help_text="Refuse if a row like this one is not among these."
    )
    listed_in = serializers.ListField(
        child=serializers.UUIDField(), required=False, help_text="Refuse if any row but these has this one in a list."
    )
    since = serializers.IntegerField(
        required=False, help_text="Refuse a deletion if others have changed what it takes, after this audit entry."
    )
    revive = serializers.BooleanField(default=False, help_text="First restore the deleted rows that this needs.")


class OperationsSerializer(serializers.Serializer):
    plant = serializers.CharField()
    operation_id = serializers.CharField(required=False, max_length=100)
    operations = OperationSerializer(many=True)


class ChangedRowsSerializer(serializers.Serializer):
    sequence = serializers.IntegerField(help_text="The plant's latest audit entry.")
    reload = serializers.BooleanField(required=False, help_text="Too much has changed to list.")
    rows = serializers.ListField(child=serializers.DictField())


class ChangesQuery(serializers.Serializer):
    plant = serializers.CharField()
    since = serializers.IntegerField(min_value=0, max_value=LAST_SEQUENCE)
    types = serializers.CharField(required=False, help_text="Only these types, separated by commas.")


def checked_operation_id(value: object) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[ -~]{0,100}", value):
        raise Invalid.of("operation_id", "Use up to 100 plain characters, such as a UUID.")
    return value


def parse_id(value: object) -> UUID:
    try:
        return UUID(value if isinstance(value, str) else "")
    except ValueError:
        raise Invalid.of("id", "This must be a UUID.") from None


def _object(name: str, value: object) -> dict[str, Any]:
    if value is not None and not isinstance(value, dict):
        raise Invalid.of(name, "This must be an object of fields.")
    return value or {}


def parse_old(resource: Resource, old: object) -> dict[str, Any]:
    return resource.parse_old(_object("old", old))


def _known(entry: dict[str, Any], name: str) -> set[UUID] | None:
    if (ids := entry.get(name)) is None:
        return None
    if isinstance(ids, list) and len(ids) <= MOST_KNOWN:
        with suppress(Invalid):
            return set(map(parse_id, ids))
    raise Invalid.of(name, f"This must be a list of up to {MOST_KNOWN:,} ids.")


def _since(sent: object) -> int | None:
    if sent is None or (type(sent) is int and 0 <= sent <= LAST_SEQUENCE):
        return sent
    raise Invalid.of("since", "This must be the sequence of an audit entry.")


def _parse_operation(sent: object) -> Operation:
    entry = _object("operation", sent)
    action, kind = entry.get("action"), entry.get("type")
    if action not in ACTIONS:
        raise Invalid.of("action", f"This must be one of {', '.join(ACTIONS)}.")
    if not isinstance(kind, str) or kind not in BY_TYPE:
        raise Invalid.of("type", f"This must be one of {', '.join(sorted(BY_TYPE))}.")
    resource, new = BY_TYPE[kind], action == Action.CREATE
    if entry.get("twins") is not None and not resource.alike:
        raise Invalid.of("twins", f"Rows of the type {kind} are not compared with each other.")
    return Operation(
        str(action),
        resource,
        new_id() if new and entry.get("id") is None else parse_id(entry.get("id")),
        resource.parse(_object("values", entry.get("values")), new=new),
        parse_old(resource, entry.get("old")),
        cascade=entry.get("cascade") is not False,
        whole=entry.get("whole") is True,
        twins=_known(entry, "twins"),
        listed_in=_known(entry, "listed_in"),
        since=_since(entry.get("since")),
        revive=entry.get("revive") is True,
    )


class Operations(APIView):
    @extend_schema(request=OperationsSerializer, responses={200: ChangedRowsSerializer, 409: ConflictSerializer})
    def post(self, request: Request) -> Response:
        """Save up to 20,000 edits to one plant, all or nothing. Sending an `operation_id` again changes nothing."""
        body, actor = json_object(request), actor_of(request)
        if not isinstance(body.get("plant"), str):
            raise Invalid.of("plant", "Give the plant's code.")
        plant = actor.plant(body["plant"])
        sent = body.get("operations")
        if not isinstance(sent, list) or not 1 <= len(sent) <= MOST_OPERATIONS:
            raise Invalid.of("operations", f"Send a list of 1 to {MOST_OPERATIONS:,} operations.")
        operations = []
        for index, entry in enumerate(sent):
            with counted_from(index):
                operations.append(_parse_operation(entry))
        changed = apply_operations(actor, plant, operations, checked_operation_id(body.get("operation_id", "")))
        named = [(stored_name(each.resource.model), str(each.id)) for each in operations if each.action != CHECK]
        return Response({"sequence": plant.audit_sequence, "rows": current_rows(actor, plant, [*named, *changed])})


class Changes(APIView):
    @extend_schema(parameters=[ChangesQuery], responses=ChangedRowsSerializer)
    def get(self, request: Request) -> Response:
        """The rows that have changed since an audit entry, as they stand now."""
        query = read_query(ChangesQuery, request)
        actor, since = actor_of(request), query["since"]
        plant = actor.plant(query["plant"])
        changed: list[tuple[str, str]] = []
        if since < plant.audit_sequence:
            wanted = [kind for kind in query.get("types", "").split(",") if kind] or BY_TYPE
            changes = AuditChange.objects.filter(
                entry__plant=plant,
                entry__sequence__range=(since + 1, plant.audit_sequence),
                model__in=[stored_name(BY_TYPE[kind].model) for kind in wanted if kind in BY_TYPE],
            )
            changed = list(changes.order_by("pk").values_list("model", "row_id")[: MOST_CHANGES + 1])
        reload = len(changed) > MOST_CHANGES or since > plant.audit_sequence
        rows = [] if reload else current_rows(actor, plant, changed)
        return Response({"sequence": plant.audit_sequence, "reload": reload, "rows": rows})
