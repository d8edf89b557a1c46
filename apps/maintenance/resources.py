from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rest_framework import serializers

from apps.core.models import Plant
from apps.core.models.rows import plain
from apps.core.resource import Resource, register
from apps.core.writing import Batch, Edit
from apps.maintenance.api import LogRoutes, RecordRoutes
from apps.maintenance.models import Feed, LeftOutPeriod, LogSeries, MaintenanceRecord, RateDecision, WorkOrderCode
from apps.maintenance.models.records import DECIDABLE
from apps.maintenance.selectors import feeds, items_by_key
from apps.maintenance.services import apply_codes, item_named, with_decisions
from apps.plants.models import Item
from safetycalc.tags import normalise


@register
class Records(Resource):
    """Work done on tagged items. Deleting a record withdraws it. An edit of its kind or item outlasts any resend."""

    model = MaintenanceRecord
    type = "maintenance_record"
    route = "maintenance-records"
    fields = (
        *("tag", "item", "kind", "started", "finished", "failure_mode", "result"),
        *("external_id", "cost", "note", "source", "line", "code"),
    )
    fixed = ("external_id", "source", "line")
    read_only = ("modified", "decided")
    filters = {
        **{name: name for name in ("external_id", "source", "kind", "code", "failure_mode", "result")},
        "tag": "tag__iexact",
        "unmatched": "item__isnull",
        "open": "finished__isnull",
        "changed_after": "updated_at__gt",
    }
    search = ("external_id", "tag", "note")
    not_in_form = ("item", "source", "line", "code")
    views = RecordRoutes

    def create(self, batch: Batch, rows: list[MaintenanceRecord]) -> None:
        items = items_by_key(batch.plant, {normalise(row.tag) for row in rows})
        for row in rows:
            row.item_id = row.item_id or items.get(normalise(row.tag))
        batch.create_many(rows)

    def update(self, batch: Batch, edits: list[Edit[MaintenanceRecord]]) -> None:
        batch.update_many([replace(edit, values=_as_decided(batch.plant, edit)) for edit in edits])

    def restore(self, batch: Batch, row: MaintenanceRecord) -> None:
        batch.restore(row)
        # Its item may have been added, or deleted, while it was withdrawn.
        if row.item_id is None or not Item.objects.filter(pk=row.item_id).exists():
            batch.update(row, {"item": item_named(batch.plant, row.tag)})


def _as_decided(plant: Plant, edit: Edit[MaintenanceRecord]) -> dict[str, Any]:
    """The edit's values, with a note of which of them a resend must now leave alone."""
    before, values = edit.row.content(), dict(edit.values)
    same_item = plain(values.get("item", before["item"])) == before["item"]
    if same_item and normalise(values.get("tag", before["tag"])) != before["tag_key"]:
        values["item"] = item_named(plant, values["tag"])
    changed = [name for name in DECIDABLE if name in values and plain(values[name]) != before[name]]
    if "kind" in changed:
        values["kind_from_code"] = False
    return values | {"decided": with_decisions(before["decided"], changed)}


@register
class WorkOrderCodes(Resource):
    """The kinds that a plant's own codes stand for. A change applies to the stored records too."""

    model = WorkOrderCode
    type = "work_order_code"
    route = "work-order-codes"
    fields = ("code", "kind", "description")

    def create(self, batch: Batch, rows: list[WorkOrderCode]) -> None:
        apply_codes(batch, batch.create_many(rows))

    def update(self, batch: Batch, edits: list[Edit[WorkOrderCode]]) -> None:
        apply_codes(batch, batch.update_many(edits))

    def restore(self, batch: Batch, row: WorkOrderCode) -> None:
        batch.restore(row)
        apply_codes(batch, [row])


@register
class Feeds(Resource):
    """The systems that have posted records. Delete one that has been retired, or it will be reported silent."""

    model = Feed
    type = "feed"
    route = "feeds"
    fields = ("silent_after_days",)
    read_only = ("name", "last_sent_at")
    actions = frozenset({"update", "delete", "restore"})
    computed = {"silent": serializers.BooleanField(read_only=True)}

    def compute(self, plant: Plant, rows: Sequence[Feed]) -> list[Mapping[str, Any]]:
        silent = {feed.id for feed in feeds(plant) if feed.silent}
        return [{"silent": row.pk in silent} for row in rows]


@register
class RateDecisions(Resource):
    """Decisions that let an item's live rate fall below the assumed one."""

    model = RateDecision
    type = "rate_decision"
    route = "rate-decisions"
    fields = ("item", "reason")
    read_only = ("decided_by",)
    actions = frozenset({"create", "delete", "restore"})

    def create(self, batch: Batch, rows: list[RateDecision]) -> None:
        for row in rows:
            row.decided_by = batch.actor.name[:200]
        batch.create_many(rows)


@register
class Logs(Resource):
    """Instruments' logs and the settings of their charts. Importing a log sheet makes them."""

    model = LogSeries
    type = "log"
    route = "logs"
    fields = (
        "item",
        "parameter",
        "unit",
        "grouping",
        "day_starts_h",
        "shift_h",
        "group_size",
        "chart_from",
        "chart_to",
    )
    read_only = ("tag",)
    actions = frozenset({"update", "delete", "restore"})
    search = ("tag",)
    views = LogRoutes


@register
class LeftOutPeriods(Resource):
    """Days that a chart ignores. With no `series`, every chart of the plant ignores them."""

    model = LeftOutPeriod
    type = "left_out_period"
    route = "left-out-periods"
    fields = ("series", "first_day", "last_day", "reason")
