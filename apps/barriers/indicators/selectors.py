"""A plant's entries and figures, kept until something that they read changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from apps.barriers.indicators.actions import overdue_actions
from apps.barriers.indicators.barriers import BarrierRecords
from apps.barriers.indicators.inspections import PlannedInspections
from apps.barriers.indicators.measures import MEASURES, Counted, Entry, Figure, Measure, total
from apps.barriers.indicators.months import month_of
from apps.barriers.live import Picture, picture_of
from apps.barriers.live.reading import LOOSE_FOR_BARRIERS
from apps.core.access import Actor
from apps.core.large_values import collector_paused
from apps.core.models import Plant
from apps.core.reuse import Reused
from apps.core.wording import counted, first_few
from apps.maintenance.selectors import histories, waiting

# Back from the last month of the plant's records.
_MONTHS_KEPT = 120


@dataclass(frozen=True)
class Figures:
    """By measure and month. A month that is not there is not known."""

    by_month: Mapping[str, Mapping[int, Figure]]
    cautions: tuple[str, ...]
    last_day: date

    def of(self, measure: Measure, months: range) -> list[Figure | None]:
        return [self.by_month[measure.key].get(month) for month in months]


@dataclass(frozen=True)
class _Ledger:
    counted: Mapping[str, Counted]
    cautions: tuple[str, ...]
    last_day: date


@collector_paused()
def _ledger(plant: Plant) -> _Ledger:
    picture = picture_of(plant)
    # The picture keeps only those records that bear on today.
    whole = histories(plant, picture.structure.on_item)
    facts = replace(picture.facts, now=picture.now, histories={str(pk): each for pk, each in whole.items()})
    records = BarrierRecords(plant, picture, facts, month_of(facts.last_day) + 1 - _MONTHS_KEPT)
    plans = PlannedInspections(plant, facts.last_day)
    found = {
        "demands": records.demands(),
        "failures": records.failures(),
        "bypassed_hours": records.bypassed_hours(),
        "tests": records.tests(),
        "inspections": plans.counted(),
        "overdue_actions": overdue_actions(plant),
        "unwatched": records.unwatched(),
    }
    return _Ledger(found, tuple(_cautions(plant, picture, records, plans.faults)), facts.last_day)


def _cautions(plant: Plant, picture: Picture, records: BarrierRecords, faults: Sequence[str]) -> Iterator[str]:
    for fault in (*(each.text for each in picture.faults), *faults):
        yield f"An approved revision is left out. {fault}"
    if not picture.structure.barriers:
        yield "No approved study credits a barrier, so demands, failures, bypasses and tests are not counted."
        return
    if not records.observed:
        yield "No barrier has a maintenance record, so demands, failures and tests are not known."
    if picture.records_end:
        yield f"The plant's records end on {picture.records_end}."
    if picture.silent_feeds:
        yield f"No record has come lately from {first_few(picture.silent_feeds, 3)}, so the latest may be missing."
    unread = waiting(plant)
    if unread.unclassified:
        yield f"Not counted: {counted(unread.unclassified, 'unclassified record')}."
    if unread.unmatched:
        yield f"Not counted: {counted(unread.unmatched, 'record')} with an unknown tag."


def _figures(plant: Plant) -> Figures:
    ledger = _LEDGERS.of(plant).value
    earliest = month_of(ledger.last_day) + 1 - _MONTHS_KEPT
    by_month = {key: _summed(MEASURES[key], each, earliest) for key, each in ledger.counted.items()}
    return Figures(by_month, ledger.cautions, ledger.last_day)


def _summed(measure: Measure, found: Counted, earliest: int) -> dict[int, Figure]:
    """A permit's hours show even in a month that no records cover. A share does not, as its whole is not known."""
    amounts = defaultdict(list, {month: list[float]() for month in found.known if month >= earliest})
    for entry in found.entries:
        for month in range(max(entry.first, earliest), entry.last + 1):
            if measure.unit != "share" or month in found.known:
                amounts[month].append(entry.amount)
    return {month: Figure(sum(own), len(own)) for month, own in amounts.items()}


_LEDGERS = Reused("indicator-entries", _ledger, LOOSE_FOR_BARRIERS, large=True)
# A page of many plants must not load each one's entries.
_FIGURES = Reused("indicators", _figures, LOOSE_FOR_BARRIERS)


def figures_of(plant: Plant) -> Figures:
    return _FIGURES.of(plant).value


def figures_of_each(plants: Iterable[Plant]) -> list[tuple[Plant, Figures]]:
    kept = _FIGURES.of_each(plants := list(plants))
    return [(plant, kept[plant.pk].value) for plant in plants]


def together(each: Sequence[Figures], measure: Measure, months: range) -> list[Figure | None]:
    """A share is of all the plants' entries, and not an average of their shares."""
    return [total(figures.by_month[measure.key].get(month) for figures in each) for month in months]


def entries_of(plant: Plant, measure: Measure, month: int) -> list[Entry]:
    """Those behind one figure, the worst first. Barriers that were watched are not listed."""
    if month not in figures_of(plant).by_month[measure.key]:
        return []
    entries = _LEDGERS.of(plant).value.counted[measure.key].entries
    found = (entry for entry in entries if entry.first <= month <= entry.last and entry.text)
    sign = 1 if measure.more_is_better else -1
    return sorted(found, key=lambda entry: (sign * entry.amount, entry.subject.text, entry.text))


def real_plants(actor: Actor) -> list[Plant]:
    """Those that are added up. The examples would blur them, and are taken only if there is no other."""
    plants = list(actor.plants().filter(archived=False))
    return [plant for plant in plants if not plant.is_example] or plants
