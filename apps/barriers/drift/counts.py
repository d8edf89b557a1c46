"""More demands on a barrier than its causes should make, and more spurious trips of a SIF than its design should."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.barriers.drift.stakes import Stakes, label, named
from apps.barriers.live import Barrier
from apps.barriers.live.structure import Path, Use
from apps.core.numbers import format_number
from apps.core.snapshots import Drift
from apps.lopa.wording import per_year
from apps.maintenance.history import Counting, Event, History, evidence_of
from safetycalc.lopa.kinds import MODIFIERS_BEFORE
from safetycalc.reliability import DAYS_PER_YEAR
from safetycalc.watching import Logged, Tally, asks_for_action, assumed_demands, distinct_events


def alerts(stakes: Stakes) -> Iterator[Drift]:
    """A record on a shared tag may be for any of its barriers, so such tags are held to the sum of them."""
    serving: dict[tuple[str, ...], list[History]] = defaultdict(list)
    for item, history in stakes.picture.histories.items():
        if history.events and history.observed_from:
            serving[stakes.picture.structure.on_item[item]].append(history)
    for keys, histories in serving.items():
        barriers = [stakes.picture.barriers[key] for key in keys]
        yield from _demands(stakes, barriers, histories)
        yield from _trips(stakes, barriers, histories)


def _observed(histories: Sequence[History], counting: Counting) -> list[Event]:
    return [event for history in histories for event in history.observed(getattr(history, counting))]


def _tally(histories: Sequence[History], events: Sequence[Event], assumed_per_year: float) -> Tally:
    count = distinct_events([Logged(each.item_id, each.external_id, each.started) for each in events])
    days = max((each.observed_to - each.observed_from).days for each in histories if each.observed_from)
    return Tally(count, max(days, 1) / DAYS_PER_YEAR, assumed_per_year)


def _identity(barriers: Sequence[Barrier]) -> tuple[str, str]:
    """The key and the name of a barrier, or of the tags that several share."""
    if len(barriers) == 1:
        return barriers[0].id, label(barriers[0])
    shared = [tag for item, tag in barriers[0].tags.items() if all(item in each.tags for each in barriers)]
    return " ".join(sorted(each.id for each in barriers)), named(shared)


def _in_words(tally: Tally, expecting: str) -> str:
    seen = f"{tally.count} in {tally.years:.1f} years, where {expecting} {format_number(tally.expected, 2)}"
    return f"{seen}. The chance of so many is {format_number(tally.chance, 2)}."


def _demands(stakes: Stakes, barriers: Sequence[Barrier], histories: Sequence[History]) -> Iterator[Drift]:
    if not (events := _observed(histories, "demands")):
        return
    keys, hazards = {each.id for each in barriers}, stakes.hazards_of(barriers)
    paths = {each.id: [p for p in each.paths if any(use.barrier_id in keys for use in p.uses)] for each in hazards}
    reaching = [
        ((path.event, use.barrier_id), _reaching(stakes, path, use))
        for own in paths.values()
        for path in own
        for use in path.uses
        if use.barrier_id in keys
    ]
    # An incomplete scenario assumes nothing that a record could contradict.
    if any(math.isnan(rate) for _, rate in reaching):
        return
    if not (tally := _tally(histories, events, assumed_demands(reaching))).disagrees:
        return
    rises = {each.id: stakes.rise_with(each, paths[each.id], tally.excess) for each in hazards}
    ratios = ((each.year_ratio or 0, rises[each.id]) if not each.missing else (1, tally.excess) for each in hazards)
    key, name = _identity(barriers)
    alert = stakes.alert(
        "more-demands",
        key,
        f"{name} is demanded more often than its LOPA assumes",
        barriers,
        rises=rises,
        approved=per_year(tally.assumed_per_year),
        present=per_year(tally.count / tally.years),
        detail=f"{_in_words(tally, 'the LOPA expects')} The hazards count its causes "
        f"{format_number(tally.excess, 2)} times as often as assumed, from that record and the assumption together.",
        evidence=evidence_of(events),
        serious=any(asks_for_action(ratio, ratio * rise, stakes.picture.margin) for ratio, rise in ratios),
    )
    yield alert
    # The first release gave a SIF's in each study, under an id that an acknowledgement may hold.
    if len(barriers) == 1 and barriers[0].kind == "sif":
        yield from (replace(alert, subject_id=study, also_in=()) for study in alert.also_in)


def _reaching(stakes: Stakes, path: Path, use: Use) -> float:
    """The cause's frequency, times the PFDs of the barriers known to act before this one. NaN if one is missing."""
    is_sized = use.claimed_pfd is None
    earlier = [
        each
        for each in path.uses
        if not use.acts_before and (each.acts_before or (each.claimed_pfd is None and not is_sized))
    ]
    factors = [
        path.frequency_per_year,
        *(each.designed_pfd or 1 for each in earlier if stakes.picture.barriers[each.barrier_id].present),
        *(each.value for each in path.modifiers if each.kind in MODIFIERS_BEFORE and not each.receptor),
    ]
    return math.prod(math.nan if factor is None else factor for factor in factors)


def _trips(stakes: Stakes, barriers: Sequence[Barrier], histories: Sequence[History]) -> Iterator[Drift]:
    functions = [each for each in barriers if each.design and each.design.outcome.figures]
    if not (functions and (events := _observed(histories, "spurious_trips"))):
        return
    figures = (each.design and each.design.outcome.figures for each in functions)
    tally = _tally(histories, events, sum(each.spurious_trips_per_year for each in figures if each))
    if tally.disagrees:
        name = _identity(functions)[1]
        yield stakes.alert(
            "more-spurious-trips",
            _identity(barriers)[0],
            f"{name} trips spuriously more often than its design assumes",
            functions,
            approved=per_year(tally.assumed_per_year),
            present=per_year(tally.count / tally.years),
            detail=f"{_in_words(tally, 'the design expects')} A SIF that trips for nothing tends to get bypassed.",
            evidence=evidence_of(events),
        )
