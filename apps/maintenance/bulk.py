"""Records as plain dicts, written by the thousand inside a batch. The caller has validated them."""

from collections.abc import Sequence
from functools import cache
from operator import itemgetter
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from apps.core.database import chunks, insert_values
from apps.core.ids import new_id
from apps.core.writing import Batch
from apps.maintenance.models import MaintenanceRecord

Stored = dict[str, Any]

_FIELDS = MaintenanceRecord._meta.fields
_CONTENT = [field.name for field in MaintenanceRecord.content_fields()]
_CONTENT_BUT_ITEM = [name for name in _CONTENT if name != "item"]
_KEPT_COLUMNS = ("id", "plant_id", "item_id", "deleted_with", "created_at", "updated_at", "deleted_at")

BLANK: Stored = {field.name: None if field.null else field.get_default() for field in _FIELDS} | {
    "kind": "unclassified"
}


def one_of(texts: Sequence[str]) -> RawSQL:
    """Parameters for an `__in` lookup. The ORM takes longer to prepare thousands than the query to run."""
    return RawSQL(", ".join(["%s"] * len(texts)), texts)


def stored(records: QuerySet[MaintenanceRecord]) -> list[Stored]:
    return list(records.values("id", "created_at", "updated_at", "deleted_at", *_CONTENT))


def add(batch: Batch, records: Sequence[Stored]) -> None:
    """Store new records, each of which began as a copy of `BLANK`."""
    text = cache(str)
    for record in records:
        record.update(id=new_id(), created_at=batch.now, updated_at=batch.now)
        filled = {name: value for name in _CONTENT if (value := record[name]) or (value == 0 and name == "cost")}
        if record["item"]:
            filled["item"] = text(record["item"])
        batch.record(MaintenanceRecord, record["id"], "create", {}, filled)
        if record["deleted_at"]:
            _withdraw(batch, record)
    _insert(batch, records)


def change(batch: Batch, changes: Sequence[tuple[Stored, Stored]]) -> int:
    """Store each record's new values. Returns how many differ in more than the sender's time of change."""
    written, moved = [], 0
    for before, values in changes:
        after = before | values
        if after == before:
            continue
        if names := [name for name in _CONTENT if after[name] != before[name]]:
            old, new = ({name: record[name] for name in names} for record in (before, after))
            batch.record(MaintenanceRecord, before["id"], "update", old, new)
        if withdrawn := after["deleted_at"] and not before["deleted_at"]:
            _withdraw(batch, after)
        if withdrawn or names != ["modified"]:
            after["updated_at"] = batch.now
            moved += 1
        written.append(after)
    # Nothing refers to a record, so replacing them is safe, and is many times faster than an UPDATE for each.
    for chunk in chunks(record["id"].hex for record in written):
        MaintenanceRecord.all_objects.filter(pk__in=one_of(chunk)).delete()
    _insert(batch, written)
    return moved


def _withdraw(batch: Batch, record: Stored) -> None:
    batch.record(MaintenanceRecord, record["id"], "delete", {}, {})


def _insert(batch: Batch, records: Sequence[Stored]) -> None:
    if not records:
        return
    time = cache(lambda moment: moment and str(connection.ops.adapt_datetimefield_value(moment)))
    plain, plant = itemgetter(*_CONTENT_BUT_ITEM), batch.plant.pk.hex
    rows = (
        (
            *(each["id"].hex, plant, each["item"] and each["item"].hex, each["deleted_at"] and each["id"].hex),
            *(time(each["created_at"]), time(each["updated_at"]), time(each["deleted_at"])),
            *plain(each),
        )
        for each in records
    )
    insert_values(MaintenanceRecord, [*_KEPT_COLUMNS, *_CONTENT_BUT_ITEM], rows)
