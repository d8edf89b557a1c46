"""New ids for a plant that is imported beside its original."""

from typing import Any
from uuid import UUID

from apps.core.ids import as_in_copy, id_of_copy
from apps.core.writing.audit import Change, entry_hash

from .document import Document
from .tables import fields_of


def give_new_ids(document: Document, old_code: str) -> None:
    """Audit entries quote ids, so they are rewritten and chained again. Stored files keep their bytes."""
    plant = document.plant
    groups = {type(plant): [plant], **document.rows}
    ids = {str(row.pk) for group in groups.values() for row in group}
    original, copy = plant.pk, id_of_copy(plant.pk)
    links = f"/plants/{old_code}/", f"/plants/{plant.code}/"

    def renamed(value: Any) -> Any:
        if isinstance(value, str):
            return as_in_copy(value, original, copy, ids).replace(*links) if len(value) > 8 else value
        if isinstance(value, UUID):
            return UUID(renamed(str(value)))
        if isinstance(value, list):
            return [renamed(each) for each in value]
        return {renamed(key): renamed(each) for key, each in value.items()} if isinstance(value, dict) else value

    for model, group in groups.items():
        for name in (field.attname for field in fields_of(model)):
            for row in group:
                setattr(row, name, renamed(getattr(row, name)))
    previous = ""
    for entry, changes in document.audit:
        changes[:] = [Change(*map(renamed, change)) for change in changes]
        previous = entry.hash = entry_hash(previous, entry, changes)
    plant.audit_hash = previous
