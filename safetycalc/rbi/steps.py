"""The working of one part's likelihood, risk and plan, read from the arrays that gave the results."""

from collections.abc import Iterator
from dataclasses import replace

from safetycalc.base import Step, Term
from safetycalc.rbi.assessment import Assessed, Figures, applicable, finite
from safetycalc.rbi.damage import EXTERNAL_CONFIDENCE, LOCAL_CORROSION_FACTOR, ReliabilityFactor, TableFactor
from safetycalc.rbi.inputs import EXTERNAL, External, Location, Part, Wall
from safetycalc.rbi.screening import MECHANISMS
from safetycalc.rbi.tables import GRADES, INSPECTION_COLUMNS
from safetycalc.rbi.thinning import ThinningCase, thinning_factor
from safetycalc.rbi.wall import Walls

_ART = "max(0, 1 − now / (required + allowance))"
OF_2016 = " (2016)"
_HIGHEST = "the 2016 factor of the worst location"
_LOWEST = "the lowest column that the inspections earn"


def wall_steps(walls: Walls, index: int, part: Wall) -> Iterator[Step]:
    start = walls.starts[index]
    span = slice(start, start + len(part.locations))
    thinnest, at = int(walls.location_mm[span].argmin()), walls.governing(index)
    for each, label in {at: "Thickness now where the life is shortest", thinnest: "Thickness now"}.items():
        place = part.locations[each]
        terms = (
            Term("reading", place.thickness_mm, "mm", _place(place)),
            Term("rate", place.corrosion_mm_per_year, "mm/yr", _place(place)),
            Term("years since it", place.years_since_reading, "yr"),
        )
        yield Step(label, "reading − rate × years since it", walls.location_mm[span].item(each), "mm", terms)
    shortest = part.locations[at]
    terms = (
        Term("now", walls.location_mm[span].item(at), "mm", _place(shortest)),
        Term("required", part.required_mm, "mm"),
        Term("rate", shortest.corrosion_mm_per_year, "mm/yr", _place(shortest)),
    )
    yield Step(
        "Remaining life", "max(0, (now − required) / rate)", finite(walls.remaining_life.item(index)), "yr", terms
    )


def likelihood_steps(assessed: Assessed, index: int, figures: Figures) -> Iterator[Step]:
    part, damage = assessed.parts[index], assessed.damage
    if part.service:
        found = [MECHANISMS[key] for key in applicable(part)]
        terms = tuple(Term(each.name, "applies", source=each.applies_to) for each in found)
        yield Step("Screening", "mechanisms that apply to this material and service", len(found), "", terms)
    wall = (Term("required", part.required_mm, "mm"), Term("allowance", part.allowance_mm, "mm"))
    if damage.edition == "2008":
        yield Step("Art", _ART, figures.art, "", (Term("now", figures.thickness_now_mm, "mm"), *wall))
    else:
        for external in (None, *part.external):
            yield from _reliability_steps(assessed, index, external)

    factors = list(_factor_steps(assessed, index))
    yield from factors
    terms = tuple(Term(step.label, step.value) for step in factors)
    terms += tuple(Term(f"{MECHANISMS[key].name} factor", "missing") for key in figures.missing)
    formula = "the sum of the factors over 1, and at least 1; of cracking only the largest"
    yield Step("Damage factor", formula, figures.damage_factor, "", terms)
    management = damage.management.item(index)
    yield Step("Management factor", "10^(1 − 0.002 × score)", management, "", (Term("score", part.management_score),))
    terms = (
        Term("Σ gff", float(damage.frequencies[index].sum()), "/yr", f"generic frequencies of a {_kind(part)}"),
        Term("DF", figures.damage_factor, source="damage factor"),
        Term("management factor", management),
    )
    yield Step("Probability of failure", "Σ gff × DF × management factor", figures.pof_per_year, "/yr", terms)


def _reliability_steps(assessed: Assessed, index: int, external: External | None) -> Iterator[Step]:
    """The 2016 working of thinning, or of one kind of corrosion from outside, at the location where it is worst."""
    part, factors, damage = assessed.parts[index], assessed.factors, assessed.damage
    basis = factors.external_bases[EXTERNAL.index(external.mechanism)] if external else factors.thinning_basis
    if not isinstance(basis, ReliabilityFactor) or part.steel is None:
        return
    place = part.locations[damage.worst_location(basis, index) - damage.walls.starts.item(index)]
    case = ThinningCase(
        **part.steel.model_dump(exclude={"confidence"}),
        confidence=EXTERNAL_CONFIDENCE if external else part.steel.confidence,
        thickness_mm=place.thickness_mm,
        required_mm=part.required_mm,
        corrosion_mm_per_year=(external or place).corrosion_mm_per_year,
        years_since_reading=place.years_since_reading,
        inspections=(external or part).inspections,
    )
    name = ", ".join(filter(None, (MECHANISMS[external.mechanism if external else "thinning"].name, _place(place))))
    for step in thinning_factor(case).steps:
        yield replace(step, label=f"{name}: {step.label[0].lower()}{step.label[1:]}{OF_2016}")


def _corrosion_terms(basis: TableFactor | ReliabilityFactor, index: int, table: str, art: str = "") -> list[Term]:
    if isinstance(basis, ReliabilityFactor):
        return [Term("2016 factor", basis.of_part.item(index))]
    return [Term("Art", basis.index.item(index), source=art), *_columns(basis, index, table)]


def _factor_steps(assessed: Assessed, index: int) -> Iterator[Step]:
    part, factors, sources = assessed.parts[index], assessed.factors, assessed.tables.sources
    table = f"thinning table, {sources['thinning']}"
    found = _LOWEST if assessed.damage.edition == "2008" else _HIGHEST
    terms = (
        *_corrosion_terms(factors.thinning_basis, index, table),
        Term("injection point", LOCAL_CORROSION_FACTOR if part.injection_point else 1),
        Term("dead leg", LOCAL_CORROSION_FACTOR if part.uninspected_dead_leg else 1),
        Term("monitoring", part.monitoring_factor),
    )
    formula = f"{found} × injection point × dead leg / monitoring"
    yield Step("Thinning factor", formula, factors.thinning.item(index), "", terms)
    for external in part.external:
        kind = EXTERNAL.index(external.mechanism)
        if basis := factors.external_bases[kind]:
            rate = Term("rate", external.corrosion_mm_per_year, "mm/yr", "entered")
            terms = (rate, *_corrosion_terms(basis, index, table, f"{_ART}, at this rate"))
            yield Step(_factor_label(external.mechanism), found, factors.external[kind].item(index), "", terms)
    for at in assessed.cracks_of(index):
        crack = assessed.damage.cracks[at]
        terms = (
            Term("severity index", factors.crack_table.index.item(at), source=f"{crack.susceptibility} susceptibility"),
            *_columns(factors.crack_table, at, f"cracking table, {sources['cracking']}"),
            Term("years since inspection", crack.years_since_inspection, "yr"),
        )
        formula = f"min(5000, {_LOWEST} × max(1, years since inspection)^1.1)"
        yield Step(_factor_label(crack.mechanism), formula, factors.cracks.item(at), "", terms)
    for crack in part.cracking:
        if crack.susceptibility == "none":
            yield Step(_factor_label(crack.mechanism), "judged not susceptible", 0)
    for each in part.entered:
        terms = (Term("factor", each.factor, source=each.source),)
        yield Step(_factor_label(each.mechanism), "entered", each.factor, "", terms)


def risk_steps(assessed: Assessed, index: int, figures: Figures) -> Iterator[Step]:
    criteria = assessed.criteria
    area = Term("area", figures.consequence_area_m2, "m²", "consequence area")
    terms: tuple[Term, ...] = (Term("PoF", figures.pof_per_year, "/yr", "probability of failure"), area)
    yield Step("Risk", "PoF × area", figures.risk_m2_per_year, "m²/yr", terms)
    terms = (
        Term("DF", figures.damage_factor, source=f"rows end at {_listed(criteria.factor_edges)}"),
        Term("area", area.value, "m²", f"columns end at {_listed(criteria.area_edges_m2)} m²"),
        Term("level", figures.level, source="the plant's matrix"),
    )
    yield Step("Category", "the row of DF and the column of the area", figures.category, "", terms)
    rule = "half the remaining life; with under four years left, all of it up to two"
    terms = (
        Term("by level", assessed.level_interval.item(index), "yr", f"the plant's interval for {figures.level} risk"),
        Term("by life", finite(assessed.life_interval.item(index)), "yr", f"API 510: {rule}"),
    )
    yield Step("Interval", "min(by level, by life)", figures.interval_years, "yr", terms)


def plan_steps(assessed: Assessed, index: int, figures: Figures) -> Iterator[Step]:
    plan, criteria = assessed.plan, assessed.criteria
    by_life, by_level, by_target = map(finite, plan.limits[:, index].tolist())
    since = f"{assessed.level_interval.item(index):g} years from an inspection {plan.since_inspection[index]:.3g} ago"
    terms: tuple[Term, ...] = (
        Term("by remaining life", by_life, "yr", "API 510's interval, counted from the reading"),
        Term("by risk level", by_level, "yr", since),
        Term("by risk target", by_target, "yr", "when the projected risk reaches the target"),
    )
    yield Step("Inspection due", "the earliest limit, in years from the assessment", figures.due_years, "yr", terms)
    terms = (
        Term("interval", plan.external_interval.item(index), "yr", "5 years, or the level's interval if shorter"),
        Term("years since", plan.since_external.item(index), "yr", "the last external inspection"),
        Term("by life", finite(plan.external_life_limit.item(index)), "yr", "API 510's interval at the external rate"),
    )
    formula = "min(interval − years since, by life)"
    yield Step("External inspection due", formula, figures.external_due_years, "yr", terms)
    if criteria.target_m2_per_year is None:
        return
    terms = (
        Term("target", criteria.target_m2_per_year, "m²/yr"),
        Term("with no inspection", figures.risk_by_year[-1], "m²/yr", f"risk after {criteria.plan_years} years"),
    )
    if figures.grade:
        risks = zip(GRADES, plan.by_grade[:, index].tolist(), strict=True)
        terms += tuple(Term(f"with grade {grade}", risk, "m²/yr") for grade, risk in risks)
    formula = "the lowest grade that keeps the risk under the target until the plan date"
    grade = (figures.grade or "none needed") if figures.meets_target else "A, which is not enough"
    yield Step("Inspection grade, if it were the only one", formula, grade, "", terms)


def schedule_steps(figures: Figures) -> Iterator[Step]:
    for number, visit in enumerate(figures.schedule, 1):
        since = "the records" if number == 1 else f"inspection {number - 1}"
        terms: tuple[Term, ...] = (
            Term("due", visit.due_years, "yr", f"set by the {visit.reason}, the earliest limit after {since}"),
            Term("grade", visit.grade or "none needed", source="the lowest that holds the target, or else A"),
        )
        formula = "its due date" if visit.turnaround is None else "the last turnaround before it is due"
        formula += ", which cannot wait for a turnaround" * visit.cannot_wait
        yield Step(f"Inspection {number} of the plan", formula, visit.years, "yr", terms)
    if figures.api_570_interval_years:
        formula = "5 years for class 1, 10 for classes 2 and 3, and 3 at an injection point"
        terms = (Term("passed by the plan", figures.beyond_api_570_years, "yr", "from the assessment"),)
        yield Step("Interval by API 570", formula, figures.api_570_interval_years, "yr", terms)


def _columns(table: TableFactor, at: int, source: str) -> list[Term]:
    earned = dict(zip(table.columns[at].tolist(), table.by_column[at].tolist(), strict=True))
    return [Term(f"column {INSPECTION_COLUMNS[column]}", factor, source=source) for column, factor in earned.items()]


def _factor_label(mechanism: str) -> str:
    return f"{MECHANISMS[mechanism].name} factor"


def _place(place: Wall | Location) -> str:
    return f"location {place.location}" if place.location else ""


def _kind(part: Part) -> str:
    return part.component.replace("_", " ")


def _listed(edges: tuple[float, ...]) -> str:
    return ", ".join(f"{edge:.4g}" for edge in edges)
