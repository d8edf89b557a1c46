from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from apps.core.models import AuditChange
from apps.core.resource import Resource

Action = AuditChange.Action
# An action that writes nothing: the others are saved only while its row still holds `old`.
CHECK = "check"
MOST_OPERATIONS = 20_000


@dataclass(frozen=True)
class Operation:
    action: str
    resource: Resource
    id: UUID
    values: Mapping[str, Any] = field(default_factory=dict)
    old: Mapping[str, Any] = field(default_factory=dict)
    # A deletion without it is refused if it would take other rows along.
    cascade: bool = True
    # An update with it is refused if any field of `old` has changed, even one that it leaves as it was.
    whole: bool = False
    # The rows like this one that the sender knows of. If given, any other refuses the operation.
    twins: Collection[UUID] | None = None
    # If given, the operation is refused when any other row has this one in a list.
    listed_in: Collection[UUID] | None = None
    # If given, a deletion is refused when another sender has changed what it would take, after this audit entry.
    since: int | None = None
    # First restore the deleted rows that the operation needs, and those that they lie in.
    revive: bool = False
