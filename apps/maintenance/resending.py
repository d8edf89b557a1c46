"""What every feed shares: a body of one record or many, a record's identity, and which version of it stands."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid, without_index
from apps.core.models import Plant
from apps.core.roles import Need
from apps.maintenance.moments import is_before, stored_moment
from apps.maintenance.parsing import Faults, Sent

Identity = tuple[str, str, str]

MOST_RECORDS = 10_000


@dataclass(frozen=True)
class Receipt:
    created: int
    updated: int
    unchanged: int
    unknown_tags: list[str]


def receive_body(actor: Actor, body: Any, receive: Callable[[Actor, Plant, Sequence[object]], Receipt]) -> Receipt:
    """Faults are keyed `index.field` for a list, and by field alone for one record."""
    if isinstance(body, list) and len(body) > MOST_RECORDS:
        raise Invalid.of("body", f"This is {len(body):,} records. Send up to {MOST_RECORDS:,} at a time.")
    records = body if isinstance(body, list) else [body]
    with nullcontext() if isinstance(body, list) else without_index():
        return receive(actor, _plant_of(actor, records), records)


def identity_of(record: Mapping[str, Any]) -> Identity:
    return record["external_id"], record.get("source", ""), record.get("line", "")


def is_stale(sent: Mapping[str, Any], before: Mapping[str, Any]) -> bool:
    theirs, ours = sent.get("modified"), before.get("modified")
    return bool(theirs and ours and is_before(stored_moment(theirs), stored_moment(ours)))


def latest_versions(
    parsed: Mapping[int, Sent], faults: Faults, blank: Sent, advice: str
) -> dict[Identity, tuple[int, Sent]]:
    """One version of each record. Of several, the one that was modified last."""
    distinct: dict[Identity, tuple[int, Sent]] = {}
    for index, sent in parsed.items():
        first, twin = distinct.setdefault(identity_of(sent), (index, sent))
        if is_stale(twin, sent):
            distinct[identity_of(sent)] = index, sent
        elif twin is not sent and not is_stale(sent, twin) and blank | twin != blank | sent:
            faults.add(index, "external_id", f"Record {first} has this id too, with other contents. {advice}")
    return distinct


def _plant_of(actor: Actor, records: list[Any]) -> Plant:
    """The one plant that all the records name."""
    if not records:
        if actor.token is None:
            raise Invalid.of("body", "Send at least one record.")
        return actor.token.plant
    faults = Faults()
    first_with: dict[str, int] = {}
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            faults.add(index, WHOLE_ROW, "A record must be a JSON object.")
        elif not isinstance(code := record.get("plant"), str) or not code:
            faults.add(index, "plant", "Give the plant's code.")
        else:
            first_with.setdefault(code, index)
    faults.refuse()
    plant, *others = (actor.plant(code, Need.FEED) for code in first_with)
    if others:
        raise Invalid.of(f"{first_with[others[0].code]}.plant", "Send each plant's records in a list of their own.")
    return plant
