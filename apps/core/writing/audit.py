"""Each plant's chain of audit entries."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from django.utils import timezone
from django.utils.text import Truncator

from apps.core.database import insert_values
from apps.core.models import AuditChange, AuditEntry, Plant
from apps.core.models.rows import plain

if TYPE_CHECKING:
    from apps.core.access import Actor

_encode = json.JSONEncoder(separators=(",", ":"), default=plain, ensure_ascii=False).encode


class Change(NamedTuple):
    model: str
    row_id: str
    action: str
    before: str
    after: str

    @classmethod
    def of(cls, model: str, row_id: object, action: str, before: dict[str, Any], after: dict[str, Any]) -> "Change":
        return cls(model, str(row_id), action, _encode(before) if before else "{}", _encode(after) if after else "{}")


def entry_hash(previous: str, entry: AuditEntry, changes: Iterable[Iterable[str]]) -> str:
    head = [previous, entry.sequence, plain(entry.at), entry.actor, entry.identity, entry.summary, entry.operation_id]
    digest = hashlib.sha256(_encode([*head, entry.size]).encode())
    for change in changes:
        digest.update(("\n" + "\t".join(change)).encode())
    return digest.hexdigest()


def append_entry(plant: Plant, actor: "Actor", summary: str, operation_id: str, changes: list[Change]) -> None:
    """The caller holds the plant's lock, and `plant` was read under it."""
    entry = AuditEntry(
        plant=plant,
        sequence=plant.audit_sequence + 1,
        at=timezone.now(),
        actor=actor.name[:200],
        identity=actor.identity,
        summary=Truncator(" ".join(summary.split())).chars(250)[:300],
        operation_id=operation_id,
        size=len(changes),
    )
    entry.hash = entry_hash(plant.audit_hash, entry, changes)
    entry.save()
    insert_values(AuditChange, ("entry_id", *Change._fields), [(entry.pk, *change) for change in changes])
    plant.audit_sequence, plant.audit_hash = entry.sequence, entry.hash
    plant.save(update_fields=["audit_sequence", "audit_hash"])


def chain_faults(plant: Plant) -> Iterator[str]:
    """Each place where the plant's trail is not what was written."""
    previous, sequence = "", 0
    for entry in AuditEntry.objects.filter(plant=plant).order_by("sequence").iterator():
        changes = entry.changes.order_by("pk").values_list(*Change._fields).iterator()
        if entry.sequence != sequence + 1:
            yield _missing(sequence + 1, entry.sequence - 1)
        elif entry_hash(previous, entry, changes) != entry.hash:
            yield f"Entry {entry.sequence} was changed after it was written."
        previous, sequence = entry.hash, entry.sequence
    if sequence < plant.audit_sequence:
        yield _missing(sequence + 1, plant.audit_sequence)
    elif previous != plant.audit_hash:
        yield f"Entry {sequence} is not the last entry that the plant recorded."


def _missing(first: int, last: int) -> str:
    return f"Entry {first} is missing." if first == last else f"Entries {first} to {last} are missing."
