"""A function's working by subsystem, with the source of each rate."""

from collections.abc import Sequence
from dataclasses import replace

from apps.core.numbers import format_number
from apps.sis.data import FunctionData, GroupData, GroupRecords, GroupVoteData, Place, Records
from safetycalc.base import Step, Term
from safetycalc.sif.steps import RATE_NAMES

_STEPS_OF_A_VOTE = 3
_FIELDS = {symbol: field for field, symbol in RATE_NAMES.items()}


def sourced_steps(function: FunctionData, steps: Sequence[Step], records: Records | None) -> dict[str, list[Step]]:
    """The PFD, PFH and trips of each group and each vote over groups, by its id. `records` are for a live outcome."""
    votes: list[GroupData | GroupVoteData] = []
    for stage in function.stages:
        votes += stage.groups
        votes += [stage.over] if stage.over else []
    found = {}
    for index, vote in enumerate(votes if steps else ()):
        own = list(steps[_STEPS_OF_A_VOTE * index :][:_STEPS_OF_A_VOTE])
        if isinstance(vote, GroupData):
            known = None if records is None else records.get(vote.id, GroupRecords())
            own = [replace(step, terms=tuple(_sourced(term, vote, known) for term in step.terms)) for step in own]
        found[vote.id] = own
    return found


def _sourced(term: Term, group: GroupData, records: GroupRecords | None) -> Term:
    if records and term.name == "Proof-test interval" and term.value != group.test_interval_h:
        return replace(term, source="the time since the oldest test, which is overdue")
    if term.name[:3] not in _FIELDS:
        return term
    number = term.name.rpartition(" ")[2]
    channel = int(number) - 1 if number.isdecimal() else 0
    places = [place for place in group.places if place.channel == channel]
    sources = [_source_of(place, _FIELDS[term.name[:3]], records, len(places) > 1) for place in places]
    return replace(term, source=" + ".join(sources))


def _source_of(place: Place, field: str, records: GroupRecords | None, with_value: bool) -> str:
    device = place.part.device
    assert device is not None
    rate = records.rates.get(place.slot) if records and field == "lambda_du" else None
    if rate and rate.live_per_h != rate.assumed_per_h:
        seen = f"{rate.count} in {format_number(rate.exposure_years)} unit-years"
        value, source = rate.live_per_h, f"records of {rate.scope}: {seen}, with {rate.assumed_per_h:g} as the prior"
    else:
        is_new = field in ("lambda_du", "lambda_su") and all(
            e.device != device for e in place.group.parts[: place.slot]
        )
        value = device.rates_per_h[field]
        source = f"{device.name}: {device.source[:120] or 'no source given'}" if is_new else device.name
    return f"{format_number(value)} ({source})" if with_value else source
