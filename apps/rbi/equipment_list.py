"""Saving an equipment list: new rows are added, and known ones take the values that the list gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from apps.core.models import Row
from apps.core.writing import Batch, Edit
from apps.plants.models import Item, Node
from apps.plants.services import announce_items
from apps.rbi.models import Equipment, InventoryGroup, Part
from apps.rbi.services import PartIndex, numbered_as
from safetycalc.tags import normalise


@dataclass(frozen=True)
class Listed:
    """One row of the list: fields of its equipment, and of one part if it names any."""

    tag: str
    equipment: dict[str, Any]
    part: dict[str, Any]
    description: str = ""
    node: str = ""
    inventory_group: str = ""
    inventory_kg: float | None = None


class _Upsert:
    """Collects values for the rows of one model by key, and reports a fault at the first entry that named the row."""

    def __init__(self, model: type[Row], stored: dict[Any, Any]) -> None:
        self.model, self.stored = model, stored
        self.values: dict[Any, dict[str, Any]] = {}
        self.first: dict[Any, int] = {}
        self.added: list[Any] = []
        self.changed = 0

    def put(self, at: int, key: Any, values: dict[str, Any], **if_new: Any) -> None:
        self.first.setdefault(key, at)
        gathered = self.values.setdefault(key, {} if key in self.stored else if_new)
        if "notes" in values:
            kept = gathered.get("notes") or getattr(self.stored.get(key), "notes", "")
            values = values | {"notes": _with_lines(kept, values["notes"])}
        gathered.update(values)

    def save(self, batch: Batch) -> dict[Any, Any]:
        new = {key: self.model(**values) for key, values in self.values.items() if key not in self.stored}
        edits = {
            key: Edit(row, values)
            for key, values in self.values.items()
            if (row := self.stored.get(key)) and any(getattr(row, name) != value for name, value in values.items())
        }
        self.added, self.changed = self._write(batch.create_many, new), len(edits)
        self._write(batch.update_many, edits)
        return self.stored | new

    def _write(self, write: Any, rows: dict[Any, Any]) -> list[Any]:
        with numbered_as([self.first[key] for key in rows]):
            return write(list(rows.values()))


def save_equipment_list(batch: Batch, rows: Sequence[Listed]) -> dict[str, int]:
    """A value that the list leaves out stays as it is. Faults are keyed by the index in `rows`."""
    index = PartIndex(batch.plant)
    rows = [_in_stored_group(row, index) for row in rows]
    nodes, groups = _by_name(batch, Node), _by_name(batch, InventoryGroup)
    for at, row in enumerate(rows):
        if row.node:
            nodes.put(at, row.node.casefold(), {}, name=row.node)
        if name := _group_of(row):
            groups.put(
                at, name.casefold(), {"mass_kg": row.inventory_kg} if row.inventory_kg is not None else {}, name=name
            )
    node_rows, group_rows = nodes.save(batch), groups.save(batch)

    items = _Upsert(Item, {item.key: item for item in index.tags.by_id.values()})
    keys = [item.key if (item := index.tags.get(row.tag)) else normalise(row.tag) for row in rows]
    for at, row in enumerate(rows):
        values = {"description": row.description, "node_id": node_rows[row.node.casefold()].pk if row.node else None}
        items.put(at, keys[at], {name: value for name, value in values.items() if value}, tag=row.tag, kind="equipment")
    item_rows = items.save(batch)
    announce_items(batch, items.added)

    equipment = _Upsert(Equipment, index.by_item)
    item_ids = [item_rows[key].pk for key in keys]
    for at, row in enumerate(rows):
        group = {"inventory_group_id": group_rows[name.casefold()].pk} if (name := _group_of(row)) else {}
        equipment.put(at, item_ids[at], row.equipment | group, item_id=item_ids[at])
    equipment_rows = equipment.save(batch)

    parts = _Upsert(Part, index.parts)
    for at, row in enumerate(rows):
        if row.part:
            owner = equipment_rows[item_ids[at]].pk
            values = {field: value for field, value in row.part.items() if field != "name"}
            parts.put(at, (owner, Part.key_of(row.part["name"])), values, equipment_id=owner, name=row.part["name"])
    parts.save(batch)
    return {
        "pieces of equipment added": len(equipment.added),
        "pieces of equipment changed": equipment.changed,
        "parts added": len(parts.added),
        "parts changed": parts.changed,
    }


def _with_lines(notes: str, more: str) -> str:
    there = set(notes.splitlines())
    return "\n".join(filter(None, (notes, *(line for line in more.splitlines() if line not in there))))


def _in_stored_group(row: Listed, index: PartIndex) -> Listed:
    """An inventory mass alone is that of the group that the equipment is in already."""
    if row.inventory_group or row.inventory_kg is None:
        return row
    equipment = index.equipment(row.tag)
    group = equipment.inventory_group if equipment else None
    return replace(row, inventory_group=group.name) if group else row


def _by_name(batch: Batch, model: Any) -> _Upsert:
    return _Upsert(model, {row.name.casefold(): row for row in model.objects.filter(plant=batch.plant)})


def _group_of(row: Listed) -> str:
    """An inventory mass with no group's name makes a group of the equipment alone."""
    return row.inventory_group or (f"{row.tag} and what feeds it" if row.inventory_kg is not None else "")
