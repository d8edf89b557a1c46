"""Taking in records from another system or a file: all or nothing, and safe to repeat."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from uuid import UUID

from django.utils import timezone

from apps.core.access import Actor
from apps.core.database import chunks
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.writing import Batch, writing
from apps.maintenance import bulk
from apps.maintenance.bulk import Stored
from apps.maintenance.models import Feed, Kind, MaintenanceRecord
from apps.maintenance.models.sources import code_key
from apps.maintenance.moments import Moment
from apps.maintenance.parsing import Faults, Sent, parse_records
from apps.maintenance.resending import Identity, Receipt, identity_of, is_stale, latest_versions
from apps.maintenance.rules import date_faults, is_only_planned, latest_moment
from apps.maintenance.selectors import items_by_key, kinds_by_code
from safetycalc.tags import normalise

_KINDS = frozenset(Kind.values)


@dataclass(frozen=True)
class Plan:
    added: list[Stored]
    known: list[tuple[Stored, Stored]]
    """Each stored record that was sent again, as it was and as it becomes."""
    unknown_tags: list[str]

    @cached_property
    def corrections(self) -> list[tuple[Stored, Stored]]:
        """Those that differ in more than the sender's time of change."""
        return [(old, new) for old, new in self.known if new | {"modified": old["modified"]} != old]


def receive(actor: Actor, plant: Plant, records: Sequence[object], *, origin: str = "") -> Receipt:
    plan = take_in(actor, plant, records, origin)
    added, updated = len(plan.added), len(plan.corrections)
    return Receipt(added, updated, len(records) - added - updated, plan.unknown_tags)


def take_in(actor: Actor, plant: Plant, records: Sequence[object], origin: str) -> Plan:
    """Add the new records and correct the known ones. Faults are keyed `index.field`, and then nothing is stored.

    A field that a resend leaves out keeps its value. `origin` names a file; without one, a token counts as a feed.
    """
    actor.require(Need.FEED, plant)
    faults = Faults()
    distinct = _read(plant, records, faults)
    with writing(actor, plant, "", need=Need.FEED) as batch:
        plan = _plan(batch.plant, batch.now, distinct, faults)
        bulk.add(batch, plan.added)
        updated = bulk.change(batch, plan.known)
        batch.summary = (
            f"Maintenance records{origin and f' from {origin}'}: {len(plan.added):,} added, {updated:,} corrected"
        )
        if actor.token and not origin:
            _heard_from(batch, actor.token.name)
    return plan


def foresee(plant: Plant, records: Sequence[object]) -> Plan:
    """What `take_in` would do now. It takes no lock."""
    faults = Faults()
    return _plan(plant, timezone.now(), _read(plant, records, faults), faults)


def stored_orders(plant: Plant, orders: Iterable[str]) -> list[Stored]:
    """Every record of these work orders, withdrawn or not."""
    records = MaintenanceRecord.all_objects.filter(plant=plant)
    return [
        each for chunk in chunks(orders) for each in bulk.stored(records.filter(external_id__in=bulk.one_of(chunk)))
    ]


def _read(plant: Plant, records: Sequence[object], faults: Faults) -> dict[Identity, tuple[int, Sent]]:
    parsed = parse_records(records, plant.zone, faults)
    _read_kinds(parsed, kinds_by_code(plant), faults)
    return latest_versions(parsed, faults, bulk.BLANK, "Give each part of an order its own line.")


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


def _plan(plant: Plant, now: datetime, distinct: Mapping[Identity, tuple[int, Sent]], faults: Faults) -> Plan:
    known = {identity_of(each): each for each in stored_orders(plant, {order for order, _, _ in distinct})}
    key_of = cache(normalise)
    items = items_by_key(plant, {key_of(sent["tag"]) for _, sent in distinct.values()})
    latest = latest_moment(now).astimezone(plant.zone)
    added, changes = [], []
    unknown: dict[str, str] = {}
    for identity, (index, sent) in distinct.items():
        before = known.get(identity)
        if before and is_stale(sent, before):
            record = before
        else:
            record = _merged(now, before or bulk.BLANK, sent, key_of(sent["tag"]), items)
            _settle(record, latest, index, faults)
            if before is None:
                added.append(record)
            else:
                changes.append((before, record))
        if record["item"] is None and not record["deleted_at"]:
            unknown.setdefault(record["tag_key"], record["tag"])
    faults.refuse()
    return Plan(added, changes, sorted(unknown.values()))


def _settle(record: Stored, latest: Moment, index: int, faults: Faults) -> None:
    """Note what makes the record impossible, and drop a finish that is only planned."""
    for field, why in date_faults(record["started"], record["finished"], record["kind"], record["result"], latest):
        faults.add(index, field, why)
    if not record["tag_key"]:
        faults.add(index, "tag", "A tag needs a letter or a digit.")
    if is_only_planned(record["finished"], record["kind"], latest):
        record["finished"] = None


def _merged(now: datetime, before: Stored, sent: Sent, key: str, items: Mapping[str, UUID]) -> Stored:
    record = before | sent
    if record.pop("withdrawn", False):
        record["deleted_at"] = before["deleted_at"] or now
    if key != before["tag_key"] or before["item"] is None:
        record["tag_key"], record["item"] = key, items.get(key)
    record["modified"] = record["modified"] or before["modified"]
    if (
        record["kind"] == Kind.UNCLASSIFIED != before["kind"]
        and record["kind_from_code"]
        and not before["kind_from_code"]
    ):
        record["kind"], record["kind_from_code"] = before["kind"], False  # An unmapped code says nothing of the kind.
    for name in before["decided"].split():
        record[name] = before[name]
        if name == "kind":
            record["kind_from_code"] = False
    return record


def _heard_from(batch: Batch, name: str) -> None:
    # Not audited: a feed that reports "nothing new" every minute would bury the trail.
    if not Feed.objects.filter(plant=batch.plant, name=name).update(last_sent_at=batch.now):
        batch.create(Feed(name=name, last_sent_at=batch.now))
