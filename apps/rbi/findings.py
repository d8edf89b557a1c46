"""What a page would have asked about or refused, found in records that came another way."""

from collections.abc import Iterator, Sequence
from datetime import date

from apps.rbi.preparation import Prepared
from apps.rbi.register import Record
from apps.rbi.twins import is_bare
from safetycalc.base import Caution
from safetycalc.rbi.damage import HIGH_SEVERITY, SEVERITY_DIVISOR
from safetycalc.rbi.inputs import Criteria, Part
from safetycalc.rbi.screening import MECHANISMS
from safetycalc.rbi.tables import SUPPLIED, Tables, holes_in, range_lacking, standard_tables

_IN_BRIEF = {
    "reading-grew": "one grew",
    "readings-differ": "two of one date differ",
    "short-span": "a quick loss is not in the rate",
    "location-new": "a location may be renamed",
    "replacement-day": "thin on the day of replacement",
    "part-alike": "the part may have two names",
}


def doubts_in_brief(codes_by_part: dict[str, list[str]]) -> dict[str, str]:
    """For a list of parts, in which a long life would otherwise look checked."""
    found = {key: [words for code, words in _IN_BRIEF.items() if code in codes] for key, codes in codes_by_part.items()}
    return {key: f"Check the readings: {'; '.join(words)}" for key, words in found.items() if words}


def of_records(prepared: Prepared, twins: Sequence[Record], reentered: Sequence[date]) -> Iterator[Caution]:
    for taken_on in reentered:
        if any(taken_on == point[0] for trend in prepared.history.trends for point in trend.points):
            message = f"Different readings of {taken_on} with no location were entered apart, and the lowest counts."
            yield Caution("readings-differ", f"{message} If one corrects another, set the wrong one aside.")
    for twin in twins:
        lent = " It has no design data, so its readings count here too." if is_bare(twin) else ""
        yield Caution("part-alike", f"“{twin['name']}” looks like another name for this part.{lent}")
    for done_on, key in sorted({(row["done_on"], row["mechanism"]) for row in prepared.repeated_inspections}):
        message = f"{MECHANISMS[key].name} has more than one inspection on {done_on}. They count as one."
        yield Caution("inspection-repeated", f"{message} Keep the one with the right grade.")


def of_tables(prepared: Prepared, tables: Tables, criteria: Criteria) -> Iterator[Caution]:
    used = {"thinning": criteria.thinning_edition == "2008", "cracking": bool(prepared.case and prepared.case.cracking)}
    for name in used:
        if used[name] and (lacking := range_lacking(tables, name)):
            yield Caution("table-incomplete", f"{lacking} Where rows lack, factors and the plan can be too low.")


def tables_needed(prepared: Prepared, art: float, tables: Tables, criteria: Criteria) -> list[str]:
    """The rows that a replacement table lacks, and without which today's risk is too low."""
    case, supplied = prepared.case, standard_tables()
    if case is None or all(source == SUPPLIED for source in tables.sources.values()):
        return []
    looked_up = {"thinning": [art] if criteria.thinning_edition == "2008" else [], "cracking": _severities(case)}
    needs = [
        f"the rest of the {name} table"
        for name, indexes in looked_up.items()
        if tables.sources[name] != SUPPLIED and any(_lacks_row(tables, name, index) for index in indexes)
    ]
    return needs + [
        f"{case.fluid} in the {name} table"
        for name in ("flammable", "toxic")
        if case.fluid in getattr(supplied, name) and case.fluid not in getattr(tables, name)
    ]


def _lacks_row(tables: Tables, name: str, index: float) -> bool:
    beyond = getattr(tables, name).index[-1] < min(index, getattr(standard_tables(), name).index[-1])
    return beyond or any(low < index < high for low, high in holes_in(tables, name))


def _severities(case: Part) -> list[float]:
    cracks = (each for each in case.cracking if each.susceptibility != "none")
    return [HIGH_SEVERITY[each.mechanism] / SEVERITY_DIVISOR[each.susceptibility] for each in cracks]
