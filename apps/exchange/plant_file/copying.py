"""New ids for a plant that is imported beside its original."""

import re
from typing import Any
from uuid import UUID

from apps.core.ids import new_id
from apps.core.snapshots import snapshot_hash
from apps.core.writing.audit import Change, entry_hash

from .document import Document
from .tables import fields_of

_ID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}")


def give_new_ids(document: Document, old_code: str) -> None:
    """Snapshots and audit entries quote ids, so they are rewritten too, and hashed again."""
    rows = [document.plant, *(row for group in document.rows.values() for row in group)]
    # In the old order, because lists fall back on the order of ids.
    ids = {
        str(old): str(new)
        for old, new in zip(sorted(row.pk for row in rows), sorted(new_id() for _ in rows), strict=True)
    }
    links = f"/plants/{old_code}/", f"/plants/{document.plant.code}/"

    def renamed(value: Any) -> Any:
        if isinstance(value, str):
            return (
                _ID.sub(lambda match: ids.get(match[0], match[0]), value).replace(*links) if len(value) > 8 else value
            )
        if isinstance(value, UUID):
            return UUID(ids.get(str(value), str(value)))
        if isinstance(value, list):
            return [renamed(each) for each in value]
        return {renamed(key): renamed(each) for key, each in value.items()} if isinstance(value, dict) else value

    for model, group in {type(document.plant): [document.plant], **document.rows}.items():
        names = [field.attname for field in fields_of(model)]
        for row in group:
            old = {name: getattr(row, name) for name in names}
            new = {name: renamed(value) for name, value in old.items()}
            texts = [name for name in names if isinstance(old[name], str) and new[name] != old[name]]
            hashes = {snapshot_hash(old[name]): snapshot_hash(new[name]) for name in texts}
            for name, value in new.items():
                setattr(row, name, hashes.get(value, value) if isinstance(value, str) else value)
    previous = ""
    for entry, changes in document.audit:
        changes[:] = [Change(*map(renamed, change)) for change in changes]
        previous = entry.hash = entry_hash(previous, entry, changes)
    document.plant.audit_hash = previous
