"""Where drift cannot see an item's records. Saying nothing would read as "the study still holds"."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Q
from django.urls import reverse

from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift, Evidence, Snapshot
from apps.maintenance.history import Event, History, changed_since
from apps.maintenance.models import Kind
from apps.maintenance.selectors import FAILURES, histories
from apps.plants.models import Item

_MOST_EVIDENCE = 10


def evidence_of(events: Sequence[Event]) -> tuple[Evidence, ...]:
    newest = sorted(events, key=lambda event: event.day, reverse=True)[:_MOST_EVIDENCE]
    return tuple(Evidence(event.label, event.url) for event in newest)


def blind_spots(plant: Plant, relying: Sequence[tuple[Approved, set[str]]]) -> Iterator[Drift]:
    """Each approved revision comes with the items that its figures rest on."""
    if not (items := set().union(*(own for _, own in relying))):
        return
    gone = Item.all_objects.filter(plant=plant, deleted_at__isnull=False).values_list("pk", "tag")
    deleted = {str(pk): tag for pk, tag in gone}
    since = min(approved.taken_at for approved, _ in relying)
    news = histories(plant, items, holding=(FAILURES | Q(kind=Kind.DEMAND)) & Q(updated_at__gt=since))
    found = {str(pk): history for pk, history in news.items() if history.events}
    for approved, own in relying:
        for pk in sorted(own & deleted.keys()):
            yield Drift(
                approved.subject_id,
                "item-deleted",
                pk,
                f"{deleted[pk]} has been deleted, and the approved figures rely on it",
                detail="Its records no longer reach those figures. Restore it, or submit a revision without it.",
                serious=True,
            )
        yield from _unobserved(plant, approved, [found[pk] for pk in sorted(own & found.keys())])


def _unobserved(plant: Plant, approved: Approved, own: Sequence[History]) -> Iterator[Drift]:
    """New failures and demands that lie outside observation, unless they did by the approved dates too."""
    events = [
        event
        for history in own
        for event in changed_since(history.events, approved.taken_at)
        if not history.observed([event]) and event.day >= _approved_start(approved.snapshot, history)
    ]
    if events:
        yield Drift(
            approved.subject_id,
            "records-not-observed",
            "",
            "New failures or demands are in none of this study's rates",
            present=f"{len(events):,} left out",
            detail="The day on which their item's records begin is not set, or has been moved past them.",
            url=reverse("maintenance:records", args=[plant.code]),
            evidence=evidence_of(events),
        )


def _approved_start(snapshot: Snapshot, history: History) -> date:
    start = snapshot.get("maintenance", {}).get("observed_from", {}).get(str(history.item_id))
    return date.fromisoformat(start) if start else date.min
