"""What rows held before they were edited, and who edited them, from the audit trail."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from apps.core.database import chunks
from apps.core.models import AuditChange, Audited, Plant
from apps.core.models.rows import stored_name
from apps.core.reliance import only_about

Action = AuditChange.Action


@dataclass(frozen=True)
class PastEdit:
    """`before` and `after` hold the fields that were asked for, as JSON holds them, and `deleted`."""

    sequence: int
    by: str
    on: date
    before: dict[str, Any]
    after: dict[str, Any]

    @property
    def signed(self) -> str:
        return f"by {self.by} on {self.on}"


def changes_after(plant: Plant, sequence: int) -> QuerySet[AuditChange]:
    return AuditChange.objects.filter(entry__plant=plant, entry__sequence__gt=sequence)


def was(field: str, value: Any) -> Q:
    """The changes that took this value from a field."""
    return Q(before__contains=json.dumps({field: value}, separators=(",", ":"))[1:-1])


def edits_after(
    plant: Plant, sequence: int, model: type[Audited], fields: Iterable[str], routine: Q | None = None
) -> dict[Any, list[PastEdit]]:
    """Each row that was deleted, restored or edited in these fields after an audit entry, with its edits, latest first.

    A row that has only `routine` changes is left out.
    """
    fields, touching = list(fields), Q(action__in=(Action.DELETE, Action.RESTORE))
    for name in fields:
        touching |= Q(action=Action.UPDATE, before__contains=f'"{name}":')
    changes = changes_after(plant, sequence).filter(touching, model=stored_name(model))
    by_row = defaultdict(list)
    with only_about(model):
        if routine:
            changes = changes.filter(row_id__in=changes.exclude(routine).values("row_id"))
        columns = ("row_id", "entry__sequence", "entry__actor", "entry__at", "action", "before")
        for row_id, *change in changes.order_by("-entry__sequence", "-pk").values_list(*columns):
            by_row[row_id].append(change)
    found: dict[Any, list[PastEdit]] = {}
    for chunk in chunks(by_row):
        rows = model._base_manager.filter(pk__in=chunk).order_by("pk") if model is not Plant else [plant]
        for row in rows:
            content = row.content()
            after = {name: content[name] for name in fields} | {"deleted": bool(getattr(row, "deleted_at", None))}
            for number, actor, at, action, old in by_row[str(row.pk)]:
                before = after | {name: value for name, value in json.loads(old).items() if name in fields}
                if action != Action.UPDATE:
                    before["deleted"] = action == Action.RESTORE
                edit = PastEdit(number, actor, at.astimezone(plant.zone).date(), before, after)
                found.setdefault(row, []).append(edit)
                after = before
    return found
