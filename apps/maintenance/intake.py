"""Taking in records from another system or a file: all or nothing, and safe to repeat."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from uuid import UUID

from apps.core.access import Actor
from apps.core.database import chunks
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.writing import Batch, writing
from apps.maintenance import bulk
from apps.maintenance.bulk import Stored
from apps.maintenance.models import Feed, Kind, MaintenanceRecord
from apps.maintenance.models.sources import code_key
from apps.maintenance.moments import Moment, is_before, stored_moment
from apps.maintenance.parsing import Faults, Sent, parse_records
from apps.maintenance.rules import date_faults, is_only_planned, latest_moment
from apps.maintenance.selectors import items_by_key, kinds_by_code
from safetycalc.tags import normalise

Identity = tuple[str, str, str]

_KINDS = frozenset(Kind.values)


@dataclass(frozen=True)
class Receipt:
    created: int
    updated: int
    unchanged: int
    unknown_tags: list[str]


def receive(actor: Actor, plant: Plant, records: Sequence[object], *, origin: str = "") -> Receipt:
    """Add the new records and correct the known ones. Faults are keyed `index.field`, and then nothing is stored.

    A field that a resend leaves out keeps its value. `origin` names a file; without one, a token counts as a feed.
    """
    actor.require(Need.FEED, plant)
    faults = Faults()
    parsed = parse_records(records, plant.zone, faults)
    _read_kinds(parsed, kinds_by_code(plant), faults)
    distinct = _distinct(parsed, faults)
    with writing(actor, plant, "", need=Need.FEED) as batch:
        added, changes, unknown = _plan(batch, distinct, faults)
        faults.refuse()
        bulk.add(batch, added)
        updated = bulk.change(batch, changes)
        batch.summary = (
            f"Maintenance records{origin and f' from {origin}'}: {len(added):,} added, {updated:,} corrected"
        )
        if actor.token and not origin:
            _heard_from(batch, actor.token.name)
    return Receipt(len(added), updated, len(records) - len(added) - updated, sorted(unknown))


def _read_kinds(parsed: dict[int, Sent], kinds: Mapping[str, str], faults: Faults) -> None:
    """Settle each record's kind, from its code if it has no other. A record that says neither keeps the one stored."""
    for index, sent in list(parsed.items()):
        word = sent.pop("kind", "")
        if word.lower() in _KINDS:
            sent["kind"], sent["kind_from_code"] = word.lower(), False
        elif word and code_key(word) not in kinds:
            choices = ", ".join(Kind.values)
            faults.add(index, "kind", f"“{word}” is not one of {choices}, nor a work-order code of this plant.")
            del parsed[index]
        elif code := word or sent.get("code"):
            sent.update(code=code, kind=kinds.get(code_key(code), Kind.UNCLASSIFIED.value), kind_from_code=True)


def _distinct(parsed: Mapping[int, Sent], faults: Faults) -> dict[Identity, tuple[int, Sent]]:
    """One version of each record. Of several, the one that was modified last."""
    distinct: dict[Identity, tuple[int, Sent]] = {}
    for index, sent in parsed.items():
        first, twin = distinct.setdefault(_identity(sent), (index, sent))
        if _is_stale(twin, sent):
            distinct[_identity(sent)] = index, sent
        elif twin is not sent and not _is_stale(sent, twin) and bulk.BLANK | twin != bulk.BLANK | sent:
            message = f"Record {first} has this id too, with other contents. Give each part of an order its own line."
            faults.add(index, "external_id", message)
    return distinct


def _identity(record: Sent | Stored) -> Identity:
    return record["external_id"], record.get("source", ""), record.get("line", "")


def _plan(
    batch: Batch, distinct: Mapping[Identity, tuple[int, Sent]], faults: Faults
) -> tuple[list[Stored], list[tuple[Stored, Stored]], Iterable[str]]:
    """The new records, the known ones with their new values, and the tags that name no item."""
    known = _known(batch.plant, {order for order, _, _ in distinct})
    key_of = cache(normalise)
    items = items_by_key(batch.plant, {key_of(sent["tag"]) for _, sent in distinct.values()})
    latest = latest_moment(batch.now).astimezone(batch.plant.zone)
    added, changes = [], []
    unknown: dict[str, str] = {}
    for identity, (index, sent) in distinct.items():
        before = known.get(identity)
        if before and _is_stale(sent, before):
            record = before
        else:
            record = _merged(batch, before or bulk.BLANK, sent, key_of(sent["tag"]), items)
            _settle(record, latest, index, faults)
            if before is None:
                added.append(record)
            else:
                changes.append((before, record))
        if record["item"] is None and not record["deleted_at"]:
            unknown.setdefault(record["tag_key"], record["tag"])
    return added, changes, unknown.values()


def _settle(record: Stored, latest: Moment, index: int, faults: Faults) -> None:
    """Note what makes the record impossible, and drop a finish that is only planned."""
    for field, why in date_faults(record["started"], record["finished"], record["kind"], record["result"], latest):
        faults.add(index, field, why)
    if not record["tag_key"]:
        faults.add(index, "tag", "A tag needs a letter or a digit.")
    if is_only_planned(record["finished"], record["kind"], latest):
        record["finished"] = None


def _known(plant: Plant, orders: set[str]) -> dict[Identity, Stored]:
    records = MaintenanceRecord.all_objects.filter(plant=plant)
    return {
        _identity(each): each
        for chunk in chunks(orders)
        for each in bulk.stored(records.filter(external_id__in=bulk.one_of(chunk)))
    }


def _merged(batch: Batch, before: Stored, sent: Sent, key: str, items: Mapping[str, UUID]) -> Stored:
    record = before | sent
    if record.pop("withdrawn", False):
        record["deleted_at"] = before["deleted_at"] or batch.now
    if key != before["tag_key"] or before["item"] is None:
        record["tag_key"], record["item"] = key, items.get(key)
    record["modified"] = record["modified"] or before["modified"]
    for name in before["decided"].split():
        record[name] = before[name]
        if name == "kind":
            record["kind_from_code"] = False
    return record


def _is_stale(sent: Sent, before: Stored) -> bool:
    theirs, ours = sent.get("modified"), before.get("modified")
    return bool(theirs and ours and is_before(stored_moment(theirs), stored_moment(ours)))


def _heard_from(batch: Batch, name: str) -> None:
    # Not audited: a feed that reports "nothing new" every minute would bury the trail.
    if not Feed.objects.filter(plant=batch.plant, name=name).update(last_sent_at=batch.now):
        batch.create(Feed(name=name, last_sent_at=batch.now))
