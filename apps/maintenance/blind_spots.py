"""Where records no longer reach the approved figures. Saying nothing would read as "the study still holds"."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q
from django.urls import reverse

from apps.core.database import chunks
from apps.core.edits import PastEdit, edits_after, was
from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift, Evidence
from apps.core.wording import counted, first_few
from apps.maintenance.history import History, evidence_of
from apps.maintenance.models import Kind, MaintenanceRecord
from apps.maintenance.models.records import TRIALS
from apps.maintenance.selectors import FAILURES, histories
from apps.plants.models import Item
from safetycalc.tags import normalise

_COUNTED_BY = ("item", "kind", "failure_mode", "result", "started")
# A record that waited for a kind or an item was in no figure.
_FIRST_SETTLING = was("kind", Kind.UNCLASSIFIED.value) | was("item", None)
_NAMES = ("tag", "aliases")
_MOST_NAMED = 5


@dataclass(frozen=True)
class Relying:
    """An approved revision, the items that it names, and all those whose records count in its figures."""

    approved: Approved
    named: set[str]
    counted: set[str]


def blind_spots(plant: Plant, relying: Sequence[Relying]) -> Iterator[Drift]:
    if not (ids := set().union(*(each.counted for each in relying))):
        return
    since = min(each.approved.sequence for each in relying)
    items = _Items(plant, ids, since)
    edited = edits_after(plant, since, MaintenanceRecord, _COUNTED_BY, routine=_FIRST_SETTLING)
    for each in relying:
        study = _Study(plant, each, items)
        yield from study.deleted_items()
        yield from study.lost_names()
        yield from study.moved_starts()
        yield from study.removed_records(edited)


class _Items:
    """The items as they are today, and the edits that deleted or renamed them or moved the start of their records."""

    def __init__(self, plant: Plant, ids: set[str], since: int) -> None:
        self.tags: dict[str, str] = {}
        self.own_starts: dict[str, date | None] = {}
        self.deleted: set[str] = set()
        for chunk in chunks(sorted(ids)):
            rows = Item.all_objects.filter(pk__in=chunk).order_by("pk")
            for pk, tag, start, deleted_at in rows.values_list("pk", "tag", "observed_from", "deleted_at"):
                self.tags[str(pk)], self.own_starts[str(pk)] = tag, start
                self.deleted.update([str(pk)] if deleted_at else ())
        self.edits = {
            str(row.pk): edits
            for model in (Plant, Item)
            for row, edits in edits_after(plant, since, model, ["observed_from"]).items()
        }
        self.renamings = {str(row.pk): edits for row, edits in edits_after(plant, since, Item, _NAMES).items()}
        self.owners: dict[str, str] = {}
        if not ids.isdisjoint(self.renamings):
            for pk, *names in Item.objects.filter(plant=plant).order_by("pk").values_list("pk", *_NAMES):
                self.owners |= dict.fromkeys(map(normalise, [names[0], *names[1]]), str(pk))


class _Study:
    def __init__(self, plant: Plant, relying: Relying, items: _Items) -> None:
        self.plant, self.approved, self.named, self.items = plant, relying.approved, relying.named, items
        recorded = self.approved.snapshot.get("maintenance", {}).get("observed_from", {})
        of_plant = self._start_then(str(plant.pk), plant.observed_from)
        self.starts = {
            pk: _day(recorded[pk]) if pk in recorded else self._start_then(pk, items.own_starts[pk]) or of_plant
            for pk in relying.counted & items.tags.keys()
        }

    def _since_approval(self, edits: Iterable[PastEdit]) -> list[PastEdit]:
        return [edit for edit in edits if edit.sequence > self.approved.sequence]

    def _start_then(self, pk: str, today: date | None) -> date | None:
        edits = self._since_approval(self.items.edits.get(pk, ()))
        return _day(edits[-1].before["observed_from"]) if edits else today

    def _alert(self, code: str, key: str, title: str, **values: Any) -> Drift:
        return Drift(self.approved.subject_id, code, key, title, about_an_edit=True, **values)

    def deleted_items(self) -> Iterator[Drift]:
        for pk in sorted(self.named & self.items.deleted):
            who = "".join(f"It was deleted {edit.signed}. " for edit in self.items.edits.get(pk, [])[:1])
            yield self._alert(
                "item-deleted",
                pk,
                f"{self.items.tags[pk]} has been deleted, and the approved figures rely on it",
                detail=f"{who}Its records no longer reach those figures. Restore it, or submit a revision without it.",
                serious=True,
            )

    def lost_names(self) -> Iterator[Drift]:
        """Records that arrive under a name which has passed to another item are neither counted nor unmatched."""
        for pk in sorted(self.starts.keys() - self.items.deleted):
            if not (edits := self._since_approval(self.items.renamings.get(pk, ()))):
                continue
            then = edits[-1].before
            for name in (then["tag"], *then["aliases"]):
                if self.items.owners.get(normalise(name), pk) != pk:
                    yield self._alert(
                        "item-renamed",
                        f"{pk}:{name}",
                        f"Records for {name} no longer reach the approved figures",
                        detail=f"Those rely on the item that is now {self.items.tags[pk]}, whose names were changed "
                        f"{edits[0].signed}. {name} means another item. Give the name back, or submit a new revision.",
                        url=reverse("plants:item", args=[self.plant.code, pk]),
                        serious=pk in self.named,
                    )

    def moved_starts(self) -> Iterator[Drift]:
        later, earlier = [], []
        for pk, then in sorted(self.starts.items()):
            now = self.items.own_starts[pk] or self.plant.observed_from
            if then is None or now is None or now > then:
                later.append(pk)
            elif now < then:
                earlier.append(pk)
        yield from self._unobserved(self._histories(later))
        # Years without failures on one tag dilute the failures of the others of its model.
        if earlier and any(history.observed(history.events) for history in self._histories(self.starts)):
            moves = self._moves(earlier)
            yield self._alert(
                "observation-extended",
                "",
                "The records are now taken to begin earlier than was approved",
                present=f"longer for {counted(len(earlier), 'tag')}",
                detail=f"{_in_sentences(moves)} That lowers the rates: check that the added time has all its records.",
                url=reverse("maintenance:overview", args=[self.plant.code]),
                state=tuple(moves),
            )

    def _histories(self, ids: Iterable[str]) -> list[History]:
        found = histories(self.plant, ids, holding=FAILURES | Q(kind=Kind.DEMAND))
        return [found[pk] for pk in sorted(found)]

    def _unobserved(self, own: Sequence[History]) -> Iterator[Drift]:
        """Failures and demands that lie outside observation, unless they did in what was approved too."""
        events = [
            event
            for history in own
            for start in [self.starts[str(history.item_id)]]
            for event in history.events
            if not history.observed([event])
            and (event.day >= start if start else event.changed_at > self.approved.taken_at)
        ]
        if events:
            moves = _in_sentences(self._moves({str(event.item_id) for event in events}))
            yield self._alert(
                "records-not-observed",
                "",
                "Failures or demands are left out of this study's rates",
                present=f"{len(events):,} left out",
                detail=moves or "Neither their tag nor the plant says when its records begin.",
                url=reverse("maintenance:records", args=[self.plant.code]),
                evidence=evidence_of(events),
            )

    def _moves(self, ids: Iterable[str]) -> list[str]:
        """Who changed the day on which these items' records begin, leaving out the changes that were undone."""
        owners = {str(self.plant.pk): "the plant"} | {pk: self.items.tags[pk] for pk in sorted(ids)}
        moves = []
        for pk, name in owners.items():
            edits = self._since_approval(self.items.edits.get(pk, ()))
            for edit in edits:
                old, new = edit.before["observed_from"], edit.after["observed_from"]
                if new == edits[-1].before["observed_from"]:
                    break
                if old != new:
                    change = f"from {old or 'nothing'} to {new or 'nothing'}"
                    moves.append(f"“Records begin on” of {name} was changed {change} {edit.signed}")
        return moves

    def removed_records(self, edited: dict[MaintenanceRecord, list[PastEdit]]) -> Iterator[Drift]:
        """Those that the approved figures counted at approval, or at any time since, and now count for less."""
        found = []
        for record, edits in edited.items():
            still = self._counts_as(edits[0].after)
            for edit in self._since_approval(edits):
                if self._counts_as(edit.before) - self._counts_as(edit.after) - still:
                    found.append((edit, record))
                    break
        found.sort(key=lambda pair: -pair[0].sequence)
        if found:
            people = first_few(list(dict.fromkeys(edit.by for edit, _ in found)), _MOST_NAMED)
            yield self._alert(
                "records-removed",
                "",
                "Records that counted against this study were withdrawn or changed",
                present=f"{len(found):,} taken out",
                detail=f"By {people}. The figures are better without them, so check that each was a mistake.",
                url=reverse("core:audit_entry", args=[self.plant.code, found[0][0].sequence]),
                evidence=tuple(
                    Evidence(self._removal(record, edit), reverse("core:history", args=[self.plant.code, record.pk]))
                    for edit, record in found
                ),
            )

    def _counts_as(self, record: dict[str, Any]) -> set[tuple[str, str]]:
        item, kind, mode = record["item"], record["kind"], record["failure_mode"]
        # A named item's deletion is an alert of its own.
        if record["deleted"] or item not in self.starts or (item in self.named and item in self.items.deleted):
            return set()
        failed_trial, failure = kind in TRIALS and record["result"] == "fail", kind == Kind.FAILURE
        observed = date.fromisoformat(record["started"][:10]) >= (self.starts[item] or date.min)
        ways = {
            "failure": observed and (failure or failed_trial),
            "hidden danger": observed and (failed_trial or (failure and mode == "dangerous_undetected")),
            "demand": observed and kind == Kind.DEMAND,
            "out of service": failed_trial or (failure and mode.startswith("dangerous")) or kind == Kind.BYPASS,
        }
        return {(item, way) for way, applies in ways.items() if applies}

    def _removal(self, record: MaintenanceRecord, edit: PastEdit) -> str:
        before, after = edit.before, edit.after
        if after["deleted"]:
            how = "withdrawn"
        elif after["item"] != before["item"]:
            how = "taken off that tag"
        else:
            changed = [name for name in _COUNTED_BY if before[name] != after[name]]
            how = "changed to " + ", ".join(after[name] or f"no {name}" for name in changed)
        what = f"{before['kind']} on {before['started'][:10]}, {how}".replace("_", " ")
        return f"{record.external_id}: {self.items.tags[before['item']]}, {what} {edit.signed}"


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _in_sentences(moves: Sequence[str]) -> str:
    more = f" There are {len(moves) - _MOST_NAMED:,} more such changes." if len(moves) > _MOST_NAMED else ""
    return " ".join(f"{move}." for move in moves[:_MOST_NAMED]) + more
