"""One part's results with their working and warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

from safetycalc.base import Caution, Result
from safetycalc.rbi.assessment import Assessed, Figures, assess_parts
from safetycalc.rbi.consequence_steps import consequence_steps
from safetycalc.rbi.inputs import Criteria, PartCase
from safetycalc.rbi.schedule import MOST_VISITS
from safetycalc.rbi.screening import MECHANISMS
from safetycalc.rbi.steps import likelihood_steps, plan_steps, risk_steps, schedule_steps, wall_steps
from safetycalc.rbi.tables import Tables
from safetycalc.rbi.wall import BELOW_REQUIRED

METHOD = "rbi/2"
EDITION = "API RP 581, second edition (2008), level 1, with the intervals of API 510"


def edition_of(criteria: Criteria) -> str:
    if criteria.thinning_edition == "2008":
        return EDITION
    return f"{EDITION}, and the thinning and external corrosion factors of the third edition (2016)"


@dataclass(frozen=True, kw_only=True)
class PartResult(Figures, Result):
    edition: str
    tables: dict[str, str]


def assess_part(case: PartCase, tables: Tables | None = None) -> PartResult:
    """The risk of one part and its next inspection, after API RP 581 (2008), level 1, and API 510.

    PoF = Σ gff × DF × 10^(1 − 0.002 × management score) a year, and risk = PoF × consequence area in m² a year.

    >>> scrubber = PartCase(
    ...     component="vessel", diameter_mm=762, thickness_mm=12.5, required_mm=5.766, allowance_mm=3.175,
    ...     corrosion_mm_per_year=0.0271, years_since_reading=0.5, inspections={"A": 6}, management_score=500,
    ...     fluid="C1-C2", phase="gas", pressure_kpa_g=2068.4, temperature_c=43.3, component_kg=22,
    ...     inventory_kg=1e6, detection="C", isolation="B", mitigation="blowdown")
    >>> result = assess_part(scrubber)
    >>> f"{result.pof_per_year:.2e}", round(result.injury_area_m2), result.category, result.interval_years
    ('3.06e-05', 229, '1C', 7.5)
    """
    return explain_part(assess_parts([case], case.criteria, tables), 0)


def explain_part(assessed: Assessed, index: int) -> PartResult:
    """One part of a batch, with every step."""
    figures = assessed.figures(index)
    steps = (
        *wall_steps(assessed.damage.walls, index, assessed.parts[index]),
        *likelihood_steps(assessed, index, figures),
        *consequence_steps(assessed, index),
        *risk_steps(assessed, index, figures),
        *plan_steps(assessed, index, figures),
        *schedule_steps(figures),
    )
    warnings = tuple(cautions(assessed, index, figures))
    sources, edition = dict(assessed.tables.sources), edition_of(assessed.criteria)
    return PartResult(**vars(figures), steps=steps, warnings=warnings, method=METHOD, edition=edition, tables=sources)


def cautions(assessed: Assessed, index: int, figures: Figures) -> Iterator[Caution]:
    part = assessed.parts[index]
    if figures.below_required:
        yield BELOW_REQUIRED
    elif (life := figures.remaining_life_years) is not None and life < assessed.criteria.plan_years:
        message = "The wall reaches its required thickness before the plan date. Plan a repair or a replacement."
        yield Caution("life-ends-in-plan", message)
    for key in figures.missing:
        message = f"{MECHANISMS[key].name} applies and has no factor, so the risk shown is a lower bound."
        yield Caution("incomplete", message)
    if part.service is None:
        yield Caution("not-screened", "No material and service are given, so no mechanism was screened.")
    if not figures.meets_target:
        message = "One inspection, even of grade A, does not keep the risk under the target until the plan date."
        yield Caution("target-not-met", message)
    if assessed.schedule.cut_short.item(index):
        yield Caution("plan-cut-short", f"The plan lists the first {MOST_VISITS} inspections, and more are needed.")
    if assessed.criteria.thinning_edition == "2016":
        if not any(place.corrosion_mm_per_year for place in part.locations):
            yield Caution("no-corrosion", "With a rate of 0 the 2016 thinning factor can never grow. Check the rate.")
        if part.steel and part.steel.allowable_mpa > part.steel.yield_mpa:
            yield Caution("allowable-over-yield", "The allowable stress is above the yield strength. Check both.")
    if any(each.corrosion_mm_per_year > part.corrosion_mm_per_year for each in part.external):
        message = "An external rate is higher than the wall's own, which alone sets the remaining life."
        yield Caution("external-rate-higher", message)
    if (part.mitigation, part.isolation) == ("blowdown", "C"):
        yield Caution("blowdown-not-credited", "Blowdown earns no credit where isolation is by hand.")
    if part.inventory_kg < part.component_kg:
        yield Caution("inventory-too-small", "The inventory group holds less than this component alone.")
    if part.toxic and part.toxic.fluid == part.fluid and part.toxic.mass_fraction < 1:
        yield Caution("toxic-fraction-ignored", f"The fluid is {part.fluid} itself, so its mass fraction is 1.")
