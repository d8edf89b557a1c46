"""The items that fail most often."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

from django.db.models import CharField, Count, Q, QuerySet
from django.db.models.functions import Cast

from apps.core.models import Plant
from apps.maintenance.history import History, Rate, repair_figures
from apps.maintenance.models import Kind, MaintenanceRecord
from apps.maintenance.selectors import FAILED_TRIAL, FAILURES, histories, records_of
from apps.plants.models import Item
from safetycalc.reliability import Availability

# Counted apart, so that each is one run of the index.
_FAILURES = (Q(kind=Kind.FAILURE), FAILED_TRIAL)


@dataclass(frozen=True)
class Ranked:
    item: Item
    history: History
    failures: int
    rate: Rate | None
    repair: Availability | None


def worst_items(plant: Plant, limit: int = 25) -> tuple[list[Ranked], int]:
    """The items with the highest observed rates, and how many have failed at all.

    The database counts, and only the histories of those shown are loaded. Items with no rate follow, by their count.
    """
    today = plant.today()
    own_starts = dict(Item.objects.filter(plant=plant).exclude(observed_from=None).values_list("pk", "observed_from"))
    counts = _failure_counts(plant, today, own_starts)

    def badness(pk: UUID) -> tuple[float, int, str]:
        start = own_starts.get(pk, plant.observed_from)
        return -counts[pk] / max((today - start).days, 1) if start else 0, -counts[pk], str(pk)

    shown = sorted(counts, key=badness)[:limit]
    items, found = Item.objects.in_bulk(shown), histories(plant, shown, holding=FAILURES)
    ranked = []
    for pk in filter(found.__contains__, shown):
        items[pk].plant = plant
        rate = found[pk].rate()
        ranked.append(Ranked(items[pk], found[pk], counts[pk], rate, repair_figures(rate) if rate else None))
    ranked.sort(key=lambda each: (badness(each.item.pk)[:2], each.item.key))
    return ranked, len(counts)


def _failure_counts(plant: Plant, today: date, own_starts: Collection[UUID]) -> Counter[UUID]:
    records = records_of(plant).filter(item__isnull=False)
    with_own_start = records.filter(item__in=Item.objects.filter(plant=plant).exclude(observed_from=None))
    counts: Counter[UUID] = Counter()
    for failures in _FAILURES:
        since_plant = _by_item(records.filter(failures), plant.observed_from or date.min, today)
        counts.update({pk: count for pk, count in since_plant.items() if pk not in own_starts})
        if own_starts:
            counts.update(_by_item(with_own_start.filter(failures), Cast("item__observed_from", CharField()), today))
    return +counts


def _by_item(records: QuerySet[MaintenanceRecord], start: date | Cast, today: date) -> dict[UUID, int]:
    # With the dates in the WHERE clause, SQLite would choose the index of dates and read the whole table.
    observed = Q(started__gte=start, started__lt=today + timedelta(days=1))
    return dict(records.values_list("item").annotate(count=Count("started", filter=observed)))
