from collections.abc import Mapping, Sequence
from typing import Any

from rest_framework import serializers

from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import ApiToken, Membership, Plant, User
from apps.core.resource import Resource, register
from apps.core.roles import Need, Role
from apps.core.tokens import fate_of, settle_tokens
from apps.core.writing import Batch, Edit
from apps.plants.api import MemberViews, TokenViews
from apps.plants.models import Criteria, Item, Node, Turnaround
from apps.plants.services import add_items, announce_items


@register
class Nodes(Resource):
    """The parts into which a plant is split for study."""

    model = Node
    type = "node"
    route = "nodes"
    fields = ("name", "intent", "design_conditions", "operating_conditions", "drawings")
    alike = ("name",)
    twin_refusal = "Another node of the plant has this name."
    search = ("name",)


@register
class Items(Resource):
    """Tagged instruments, valves and equipment. Renaming one adds its former tag to `aliases`."""

    model = Item
    type = "item"
    route = "items"
    fields = ("tag", "kind", "description", "node", "loop", "device_model", "observed_from", "observed_to", "aliases")
    read_only = ("key",)
    filters = {"kind": "kind", "loop": "loop", "key": "key"}
    search = ("tag", "key", "aliases", "description")

    def create(self, batch: Batch, rows: list[Item]) -> None:
        add_items(batch, rows)

    def update(self, batch: Batch, edits: list[Edit[Item]]) -> None:
        saved = batch.update_many(edits)
        announce_items(batch, [item for item, edit in zip(saved, edits, strict=True) if item.keys != edit.row.keys])

    def restore(self, batch: Batch, row: Item) -> None:
        batch.restore(row)
        announce_items(batch, [row])


@register
class Turnarounds(Resource):
    """Planned shutdowns, in which work that needs the plant stopped can be done."""

    model = Turnaround
    type = "turnaround"
    route = "turnarounds"
    fields = ("name", "starts_on", "ends_on")
    search = ("name",)


@register
class CriteriaVersions(Resource):
    """Risk criteria. A version never changes: post a new one, and new studies start with it."""

    model = Criteria
    type = "criteria"
    route = "criteria"
    fields = ("name", "definition")
    read_only = ("version",)
    actions = frozenset({"create"})
    write = Need.APPROVE
    computed = {"warnings": serializers.ListField(child=serializers.CharField(), read_only=True)}

    def compute(self, plant: Plant, rows: Sequence[Criteria]) -> list[Mapping[str, Any]]:
        return [{"warnings": [caution.message for caution in row.risk.cautions()]} for row in rows]


@register
class Members(Resource):
    """The people of a plant. Add one with `POST members/add/`."""

    model = Membership
    type = "member"
    route = "members"
    fields = ("role",)
    actions = frozenset({"update", "delete"})
    write = Need.MANAGE
    views = MemberViews
    computed = {"username": serializers.CharField(read_only=True), "name": serializers.CharField(read_only=True)}

    def compute(self, plant: Plant, rows: Sequence[Membership]) -> list[Mapping[str, Any]]:
        people = User.objects.in_bulk([row.user_id for row in rows])
        return [{"username": people[row.user_id].username, "name": people[row.user_id].name} for row in rows]

    def update(self, batch: Batch, edits: list[Edit[Membership]]) -> None:
        settle_tokens(batch)  # A higher role gives a token nothing back.
        batch.update_many(edits)
        if any(edit.row.role == Role.ADMIN for edit in edits):
            _keep_an_admin(batch, "role")
        settle_tokens(batch)

    def effects_of_deleting(self, row: Membership) -> list[str]:
        made = ApiToken.objects.filter(plant=row.plant, created_by=row.user_id).order_by("created_at")
        return [str(fate) for token in made if (fate := fate_of(token, once_removed=True)).is_change]

    def delete(self, batch: Batch, row: Membership) -> None:
        batch.delete(row)
        if row.role == Role.ADMIN:
            _keep_an_admin(batch, WHOLE_ROW)
        settle_tokens(batch)


def _keep_an_admin(batch: Batch, field: str) -> None:
    if not Membership.objects.filter(plant=batch.plant, role=Role.ADMIN).exists():
        raise Invalid.of(field, "This is the plant's only admin. Make someone else an admin first.")


@register
class Tokens(Resource):
    """API tokens. Deleting one revokes it. One that a person made ends with their membership, unless it is a feed."""

    model = ApiToken
    type = "token"
    route = "tokens"
    fields = ("name",)
    read_only = ("role", "hint", "passed_from")
    actions = frozenset({"update", "delete"})
    read = write = Need.MANAGE
    views = TokenViews
