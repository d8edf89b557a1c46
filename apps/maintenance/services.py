"""An engineer's decisions about records. A resend undoes none of them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from uuid import UUID

from django.db.models import Q, QuerySet

from apps.core.access import Actor
from apps.core.database import chunks
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.wording import counted
from apps.core.writing import Batch, Edit, writing
from apps.maintenance import bulk
from apps.maintenance.models import Kind, LogSeries, MaintenanceRecord, WorkOrderCode
from apps.maintenance.models.records import DECIDABLE
from apps.maintenance.models.sources import code_key
from apps.maintenance.rules import date_faults, is_only_planned, latest_moment
from apps.maintenance.selectors import items_by_key, records_of
from apps.plants.models import Item
from apps.plants.services import announce_items, ensure_items
from safetycalc.tags import normalise

MOST_AT_ONCE = 50_000

Records = QuerySet[MaintenanceRecord]


def with_decisions(decided: str, names: Iterable[str]) -> str:
    settled = {*decided.split(), *names}
    return " ".join(name for name in DECIDABLE if name in settled)


def classify(actor: Actor, plant: Plant, records: Records, values: Mapping[str, str]) -> int:
    """Give these records a `kind`, a `failure_mode` or a `result`. Returns how many changed."""
    with writing(actor, plant, "") as batch:
        changes = []
        for record in _chosen(plant, records):
            from_code = record["kind_from_code"] and "kind" not in values
            marks = {"decided": with_decisions(record["decided"], values), "kind_from_code": from_code}
            changes.append((record, _reclassified(batch, record | marks | dict(values))))
        count = bulk.change(batch, changes)
        batch.summary = f"Classified {_records(count)} as {', '.join(values.values()).replace('_', ' ')}"
    return count


def withdraw(actor: Actor, plant: Plant, records: Records) -> int:
    with writing(actor, plant, "") as batch:
        count = bulk.change(batch, [(record, {"deleted_at": batch.now}) for record in _chosen(plant, records)])
        batch.summary = f"Withdrew {_records(count)}"
    return count


def match_tag(actor: Actor, plant: Plant, tag: str, item_id: UUID) -> Item:
    """Make an unknown tag another name of an item, so that its records go there now and from now on."""
    with writing(actor, plant, "") as batch:
        item = Item.objects.filter(plant=plant, pk=item_id).first()
        if item is None:
            raise Invalid.of("item", "There is no such item in this plant.")
        item = batch.update(item, {"aliases": [*item.aliases, tag]})
        announce_items(batch, [item])
        batch.summary = f"Matched the tag “{tag}” to {item.tag}"
    return item


def add_as_items(actor: Actor, plant: Plant, tags: Sequence[str]) -> None:
    with writing(actor, plant, f"Added items for unknown tags: {', '.join(tags[:20])}") as batch:
        index = ensure_items(batch, tags)
        link_items(batch, [item for item in map(index.get, tags) if item])


def link_items(batch: Batch, items: Sequence[Item]) -> None:
    """Give the records and logs that wait under one of these items' names to that item."""
    owners = {key: item.pk for item in items for key in item.keys}
    for keys in chunks(owners):
        waiting = bulk.stored(records_of(batch.plant).filter(item=None, tag_key__in=keys))
        bulk.change(batch, [(record, {"item": owners[record["tag_key"]]}) for record in waiting])
        logs = LogSeries.objects.filter(plant=batch.plant, item=None, tag_key__in=keys)
        batch.update_many([Edit(log, {"item": owners[log.tag_key]}) for log in logs])


def item_named(plant: Plant, tag: str) -> UUID | None:
    return items_by_key(plant, {normalise(tag)}).get(normalise(tag))


def apply_codes(batch: Batch, codes: Sequence[WorkOrderCode]) -> None:
    """Give each code's kind to the records that took theirs from it, or that have none."""
    kinds = {code.code: code.kind for code in codes}
    undecided = Q(kind_from_code=True) | (Q(kind=Kind.UNCLASSIFIED) & ~Q(decided__contains="kind"))
    records = records_of(batch.plant).filter(undecided).exclude(code="")
    spellings = [code for code in records.values_list("code", flat=True).distinct() if code_key(code) in kinds]
    changes = []
    for record in bulk.stored(records.filter(code__in=spellings)):
        # Planned work whose code says "failure" has not happened yet, and goes on waiting.
        with suppress(Invalid):
            values = {"kind": kinds[code_key(record["code"])], "kind_from_code": True}
            changes.append((record, _reclassified(batch, record | values)))
    bulk.change(batch, changes)


def _reclassified(batch: Batch, record: bulk.Stored) -> bulk.Stored:
    """The record, with its dates held to the rules of its new kind."""
    latest = latest_moment(batch.now).astimezone(batch.plant.zone)
    for _, why in date_faults(record["started"], None, record["kind"], record["result"], latest):
        raise Invalid.of("kind", f"{record['external_id']}: {why}")
    return record | {"finished": None} if is_only_planned(record["finished"], record["kind"], latest) else record


def _chosen(plant: Plant, records: Records) -> list[bulk.Stored]:
    chosen = bulk.stored(records.filter(plant=plant, deleted_at=None).order_by()[: MOST_AT_ONCE + 1])
    if len(chosen) > MOST_AT_ONCE:
        raise Invalid.of("records", f"Choose up to {MOST_AT_ONCE:,} records at a time.")
    return chosen


def _records(count: int) -> str:
    return counted(count, "maintenance record")
