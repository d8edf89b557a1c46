"""What the records say, for many items in a fixed number of queries."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from uuid import UUID

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from apps.core.database import chunks
from apps.core.edits import changes_after
from apps.core.models import Plant
from apps.core.models.rows import stored_name
from apps.core.reliance import holds_until, only_about, rechecked
from apps.maintenance.bulk import one_of
from apps.maintenance.history import NO_START, Event, History, Rate, changed_since, pooled_rate
from apps.maintenance.models import Feed, Kind, MaintenanceRecord, Outcome, RateDecision, WorkOrderCode
from apps.maintenance.models.records import TRIALS
from apps.maintenance.moments import is_before, stored_moment
from apps.plants.models import Item
from safetycalc.tags import normalise

__all__ = [
    "NO_START",
    "Event",
    "FeedStatus",
    "History",
    "Rate",
    "Waiting",
    "changed_since",
    "feeds",
    "histories",
    "last_day",
    "pooled_rate",
    "waiting",
]

FAILED_TRIAL = Q(kind__in=TRIALS, result=Outcome.FAIL)

# Which records a history holds. One that is asked for less loads faster, and knows nothing of the rest.
EVERYTHING = Q()
NOTHING = Q(pk__in=())
ROUTINE = Q(kind__in=(Kind.PREVENTIVE, Kind.CALIBRATION))
BUT_ROUTINE = ~ROUTINE
FAILURES = Q(kind=Kind.FAILURE) | FAILED_TRIAL
_WITHOUT_MODE, _FAILED_ROUTINE = Q(kind=Kind.FAILURE, failure_mode=""), ROUTINE & Q(result=Outcome.FAIL)
UNSETTLED = Q(kind=Kind.UNCLASSIFIED) | Q(finished=None) | _WITHOUT_MODE | _FAILED_ROUTINE

_RECENT = timedelta(days=400)
_COLUMNS = ("id", "item_id", "external_id", "kind", "failure_mode", "result", "started", "finished", "updated_at")


@dataclass(frozen=True)
class FeedStatus:
    id: UUID
    name: str
    last_sent_at: datetime | None
    silent_after_days: int
    silent: bool


@dataclass(frozen=True)
class Waiting:
    unclassified: int
    unmatched: int


def histories(
    plant: Plant, item_ids: Iterable[UUID | str], *, now: datetime | None = None, holding: Q = BUT_ROUTINE
) -> dict[UUID, History]:
    """The history of each of these items of the plant."""
    wanted = set(map(str, filter(None, item_ids)))
    if not wanted:
        return {}
    silent = [feed for feed in feeds(plant, now=now) if feed.silent] if now else silent_feeds(plant)
    now = (now or timezone.now()).astimezone(plant.zone)
    trusted = set(RateDecision.objects.filter(plant=plant).values_list("item_id", flat=True))
    if silent:
        trusted.clear()
    found, plant_end = {}, records_end(plant)
    for chunk in chunks(wanted):
        items = Item.objects.filter(pk__in=chunk).values_list("pk", "tag", "observed_from", "observed_to", "plant_id")
        own = [row for row in items if row[-1] == plant.pk]
        ends = _item_ends(plant, {pk: end for pk, _, _, end, _ in own if end})
        for pk, tag, start, _, _ in own:
            end = min(ends.get(pk, date.max), plant_end or date.max, now.date())
            found[pk] = History(pk, tag, start or plant.observed_from, end, pk in trusted, [], end < now.date(), start)
    records = MaintenanceRecord.objects.filter(holding)
    for ids in chunks(found):
        begun = records.filter(item__in=ids, started__lt=now.date() + timedelta(days=1)).order_by("started", "pk")
        for pk, item_id, order, kind, mode, result, start, finish, changed_at in begun.values_list(*_COLUMNS):
            history, finished = found[item_id], stored_moment(finish) if finish else None
            is_open = finished is None or is_before(now, finished)
            if is_open and isinstance(finished, datetime):
                holds_until(finished)
            history.events.append(
                Event(
                    plant.code,
                    pk,
                    item_id,
                    history.tag,
                    order,
                    kind,
                    mode,
                    result,
                    stored_moment(start),
                    finished,
                    changed_at,
                    is_open,
                )
            )
    return found


def latest_tests(plant: Plant, item_ids: Iterable[UUID | str]) -> dict[UUID, History]:
    """Histories that hold their last tests. Earlier years are read only for an item with no recent proof test."""
    tests = Q(plant=plant, kind__in=(Kind.PROOF_TEST, Kind.PARTIAL_TEST))
    found = histories(plant, item_ids, holding=tests & Q(started__gte=last_day(plant) - _RECENT))
    return found | histories(plant, [pk for pk, each in found.items() if not each.last_test()], holding=tests)


def items_with_news(plant: Plant, sequence: int, day: date) -> set[str]:
    """Those that gained, lost or changed a record after an audit entry, or have one that has begun since `day`."""
    changes = changes_after(plant, sequence).filter(model=stored_name(MaintenanceRecord))
    with only_about(MaintenanceRecord):
        changed = list(changes.values_list("row_id", "before"))
    found = {json.loads(before).get("item") for _, before in changed if '"item":' in before}
    found.update(_begun_since(plant, day).order_by().values_list("item", flat=True))
    for chunk in chunks({pk for pk, _ in changed}):
        found.update(MaintenanceRecord.all_objects.filter(pk__in=chunk).order_by().values_list("item", flat=True))
    return {str(item) for item in found if item}


def records_end(plant: Plant) -> date | None:
    """The day on which the plant's records ended, if they have. A later record shows that they went on until then."""
    if plant.observed_to is None:
        return None
    newest = _begun_since(plant, plant.observed_to).order_by("-started").values_list("started", flat=True).first()
    end = date.fromisoformat(newest[:10]) if newest else plant.observed_to
    return end if end < plant.today() else None


def last_day(plant: Plant) -> date:
    """Today, unless the plant's records have ended."""
    return records_end(plant) or plant.today()


def _item_ends(plant: Plant, stated: dict[UUID, date]) -> dict[UUID, date]:
    if not stated:
        return {}
    later = _begun_since(plant, min(stated.values())).filter(item__in=stated).values_list("item").order_by("item")
    newest = {pk: date.fromisoformat(started[:10]) for pk, started in later.annotate(Max("started"))}
    return {pk: max(end, newest.get(pk, end)) for pk, end in stated.items()}


def _begun_since(plant: Plant, day: date) -> QuerySet[MaintenanceRecord]:
    return records_of(plant).filter(started__gte=day, started__lt=plant.today() + timedelta(days=1))


def feeds(plant: Plant, *, now: datetime | None = None) -> list[FeedStatus]:
    """Each feed, and whether it has been quiet for longer than it should."""
    now = now or timezone.now()
    return [
        FeedStatus(
            feed.pk,
            feed.name,
            feed.last_sent_at,
            feed.silent_after_days,
            silent=now - (feed.last_sent_at or feed.created_at) > timedelta(days=feed.silent_after_days),
        )
        for feed in Feed.objects.filter(plant=plant)
    ]


@rechecked
def silent_feeds(plant: Plant) -> list[FeedStatus]:
    """A feed falls silent by the clock, and speaks again with no audit entry."""
    return [feed for feed in feeds(plant) if feed.silent]


def waiting(plant: Plant) -> Waiting:
    """How many records no rate can count until an engineer has looked at them."""
    records = records_of(plant)
    return Waiting(records.filter(kind=Kind.UNCLASSIFIED).count(), records.filter(item=None).count())


def records_of(plant: Plant) -> QuerySet[MaintenanceRecord]:
    return MaintenanceRecord.objects.filter(plant=plant)


def kinds_by_code(plant: Plant) -> dict[str, str]:
    return dict(WorkOrderCode.objects.filter(plant=plant).values_list("code", "kind"))


def items_by_key(plant: Plant, keys: Collection[str]) -> dict[str, UUID]:
    """The items that these normalised tags name. Unlike `TagIndex`, it does not load the plant's other items."""
    items = Item.objects.filter(plant=plant).order_by()
    found = {
        key: pk for chunk in chunks(keys) for key, pk in items.filter(key__in=one_of(chunk)).values_list("key", "pk")
    }
    if len(found) < len(keys):
        for pk, aliases in items.exclude(aliases=[]).values_list("pk", "aliases"):
            found |= {key: pk for key in map(normalise, aliases) if key in keys}
    return found


def lost_protection(plant: Plant) -> QuerySet[MaintenanceRecord]:
    """Open bypasses and unrepaired dangerous failures."""
    dangerous = Q(kind=Kind.FAILURE, failure_mode__startswith="dangerous") | FAILED_TRIAL
    begun = MaintenanceRecord.objects.filter(plant=plant, finished=None, started__lt=plant.today() + timedelta(days=1))
    return begun.filter(Q(kind=Kind.BYPASS) | dangerous)


def newest_day(plant: Plant) -> date | None:
    begun = MaintenanceRecord.all_objects.filter(plant=plant, started__lt=plant.today() + timedelta(days=1))
    started = begun.order_by("-started").values_list("started", flat=True).first()
    return date.fromisoformat(started[:10]) if started else None


def staleness(plant: Plant) -> str:
    """A warning if the plant's records seem to have stopped, as every day since counts as a day without failure."""
    newest = newest_day(plant)
    if newest is None:
        return "The plant has no maintenance records, so these rates take it that nothing has ever failed."
    if (last_day(plant) - newest).days <= 365:
        return ""
    return (
        f"The plant's newest record is from {newest}. The time since counts as time without a failure, "
        "so the rates are too low if later records are missing. If they have stopped, say when in its settings."
    )
