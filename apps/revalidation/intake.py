"""Taking in entries from another system or a file: all or nothing, and safe to repeat."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from apps.core.access import Actor
from apps.core.database import chunks
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.writing import Edit, writing
from apps.core.writing.validation import validate
from apps.maintenance.parsing import Faults, Sent
from apps.maintenance.resending import Identity, Receipt, is_stale, latest_versions
from apps.plants.selectors import TagIndex
from apps.revalidation.models import Entry
from apps.revalidation.parsing import parse_entries
from safetycalc.tags import normalise

_BOOKKEEPING = frozenset({"modified", "sent_tags", "assessed"})

Versions = Mapping[Identity, tuple[int, Sent]]


@dataclass
class Plan:
    added: list[Entry] = field(default_factory=list)
    edits: list[Edit[Entry]] = field(default_factory=list)
    # Some may be among those added: an entry that arrives cancelled is kept, so that no older version revives it.
    withdrawn: list[Entry] = field(default_factory=list)
    unknown_tags: list[str] = field(default_factory=list)

    @property
    def corrections(self) -> list[tuple[Entry, str, Any]]:
        """Each stored entry, field and new value that a person would see change."""
        values = ((edit.row, name, value) for edit in self.edits for name, value in edit.values.items())
        return [each for each in values if each[1] not in _BOOKKEEPING]

    @property
    def updated(self) -> int:
        return len({*(row for row, _, _ in self.corrections), *self.withdrawn} - set(self.added))


def receive(model: type[Entry], actor: Actor, plant: Plant, records: Sequence[object]) -> Receipt:
    plan = take_in(model, actor, plant, records)
    return Receipt(len(plan.added), plan.updated, len(records) - len(plan.added) - plan.updated, plan.unknown_tags)


def take_in(model: type[Entry], actor: Actor, plant: Plant, records: Sequence[object], origin: str = "") -> Plan:
    """A field that a resend leaves out keeps its value. Faults are keyed `index.field`, and then nothing is stored."""
    actor.require(Need.FEED, plant)
    versions = _read(model, plant, records, may_judge=actor.can(Need.EDIT, plant))
    with writing(actor, plant, "", need=Need.FEED) as batch:
        plan = _plan(model, batch.plant, versions)
        batch.create_many(plan.added)
        batch.update_many(plan.edits)
        batch.delete_many(plan.withdrawn)
        register = f"{model._meta.verbose_name_plural}".capitalize()
        batch.summary = (
            f"{register}{origin and f' from {origin}'}: {len(plan.added):,} added, {plan.updated:,} corrected"
        )
    return plan


def foresee(model: type[Entry], plant: Plant, records: Sequence[object]) -> Plan:
    """What `take_in` would do now. It takes no lock."""
    return _plan(model, plant, _read(model, plant, records, may_judge=True))


def _read(model: type[Entry], plant: Plant, records: Sequence[object], may_judge: bool) -> Versions:
    faults = Faults()
    parsed = parse_entries(model, plant, records, faults)
    for index, sent in () if may_judge else parsed.items():
        for name in model.judgements:
            if sent.pop(name, None):
                faults.add(index, name, "This is an engineer's judgement, which a feed cannot send.")
    versions = latest_versions(parsed, faults, {}, "Send each once, with all its tags.")
    faults.refuse()
    return versions


def _plan(model: type[Entry], plant: Plant, versions: Versions) -> Plan:
    known = {
        (row.external_id, row.source, ""): row
        for numbers in chunks({number for number, _, _ in versions})
        for row in model.all_objects.filter(plant=plant, external_id__in=numbers)
    }
    plan, drafts = Plan(), []
    standing: list[Entry] = []
    for identity, (index, sent) in versions.items():
        stored = known.get(identity)
        if stored and (stored.deleted_at or is_stale(sent, {"modified": stored.modified})):
            standing += [] if stored.deleted_at else [stored]
            continue
        draft = _merged(stored or model(), sent)
        draft.plant = plant
        drafts.append((index, stored, draft))
        (plan.withdrawn if sent.get("withdrawn") else standing).append(draft)
    _check(plant, drafts)
    for _, stored, draft in drafts:
        if stored is None:
            plan.added.append(draft)
        elif values := _differing(stored, draft):
            plan.edits.append(Edit(stored, values))
    items = TagIndex.of(plant)
    unknown = {normalise(tag): tag for entry in standing for tag in entry.tags if items.get(tag) is None}
    plan.unknown_tags = sorted(unknown.values())
    return plan


def _merged(before: Entry, sent: Sent) -> Entry:
    entry = copy(before)
    for each in entry.content_fields():
        if each.name in sent and each.name not in before.decided:
            setattr(entry, each.attname, sent[each.name])
    if "tags" in sent:
        entry.tags, entry.sent_tags = _merged_tags(before, sent["tags"]), sent["tags"]
    entry.modified = entry.modified or before.modified
    if sent.get("ends_on") and "temporary" not in sent and not getattr(before, "ends_on", None):
        entry.temporary = True  # type: ignore[attr-defined]
    return entry


def _merged_tags(before: Entry, sent: list[str]) -> list[str]:
    """Only what the sender has added or dropped since last time, so that an engineer's correction stands."""
    was, now = set(map(normalise, before.sent_tags)), set(map(normalise, sent))
    kept = [tag for tag in before.tags if normalise(tag) not in was - now]
    return [*kept, *(tag for tag in sent if normalise(tag) not in was | set(map(normalise, kept)))]


def _check(plant: Plant, drafts: Sequence[tuple[int, Entry | None, Entry]]) -> None:
    """The write path's own checks, with each fault keyed by the place of its entry in what was sent."""
    try:
        if drafts:
            validate(plant, [draft for _, _, draft in drafts], [row.content() if row else None for _, row, _ in drafts])
    except Invalid as error:
        faults = Faults()
        for path, (why, *_) in error.errors.items():
            at, _, name = path.partition(".")
            faults.add(drafts[int(at)][0], name, why)
        faults.refuse()


def _differing(stored: Entry, draft: Entry) -> dict[str, Any]:
    values = ((each, getattr(draft, each.attname)) for each in stored.content_fields())
    return {each.name: value for each, value in values if value != getattr(stored, each.attname)}
