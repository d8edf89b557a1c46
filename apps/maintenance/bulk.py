"""Records as plain dicts, written by the thousand inside a batch. The caller has validated them."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from operator import itemgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from apps.core.database import insert_values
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
    by_fields: defaultdict[tuple[str, ...], list[Stored]] = defaultdict(list)
    moved = 0
    for before, values in changes:
        after = before | values
        if after == before:
            continue
        if names := [name for name in _CONTENT if after[name] != before[name]]:
            old, new = ({name: record[name] for name in names} for record in (before, after))
            batch.record(MaintenanceRecord, before["id"], "update", old, new)
        if after["deleted_at"] and not before["deleted_at"]:
            _withdraw(batch, after)
            after["deleted_with"] = after["id"]
            names += ["deleted_at", "deleted_with"]
        if names != ["modified"]:
            after["updated_at"] = batch.now
            names.append("updated_at")
            moved += 1
        by_fields[tuple(names)].append(after)
    for fields, records in by_fields.items():
        _update(fields, records)
    return moved


def _update(names: Sequence[str], records: Sequence[Stored]) -> None:
    """In place, since other rows may refer to a record. The ORM's `bulk_update` takes many times as long."""
    quote, database = connection.ops.quote_name, connections[DEFAULT_DB_ALIAS]
    fields: list[Any] = [MaintenanceRecord._meta.get_field(name) for name in (*names, "id")]
    prepare = [cache(partial(field.get_db_prep_save, connection=database)) for field in fields]
    rows = [
        [prepared(record[field.name]) for field, prepared in zip(fields, prepare, strict=True)] for record in records
    ]
    table, columns = quote(MaintenanceRecord._meta.db_table), [quote(field.column) for field in fields]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # With no length in the cast, a text that is too long is refused and not cut.
            arrays = ", ".join(f"%s::{field.db_type(database).partition('(')[0]}[]" for field in fields)
            assignments = ", ".join(f"{column} = new.{column}" for column in columns[:-1])
            source = f"unnest({arrays}) AS new({', '.join(columns)})"
            values = [list(column) for column in zip(*rows, strict=True)]
            cursor.execute(f"UPDATE {table} SET {assignments} FROM {source} WHERE {table}.id = new.id", values)
        else:
            assignments = ", ".join(f"{column} = %s" for column in columns[:-1])
            cursor.executemany(f"UPDATE {table} SET {assignments} WHERE id = %s", rows)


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
