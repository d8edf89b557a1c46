from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safetycalc.rbi.assessment import assess_parts
from safetycalc.rbi.damage import HIGH_SEVERITY
from safetycalc.rbi.inputs import Criteria, Part
from safetycalc.rbi.readings import Reading, wall_history
from safetycalc.rbi.tables import standard_tables

quick = settings(max_examples=60, deadline=None, derandomize=True)
grades = st.sampled_from("ABCDE")
inspections = st.dictionaries(grades, st.integers(0, 7))
cracking = st.fixed_dictionaries(
    {
        "mechanism": st.sampled_from(sorted(HIGH_SEVERITY)),
        "susceptibility": st.sampled_from(["low", "medium", "high"]),
        "years_since_inspection": st.floats(0, 20),
        "inspections": inspections,
    }
)
external = st.fixed_dictionaries(
    {"mechanism": st.just("external"), "corrosion_mm_per_year": st.floats(0, 0.5), "inspections": inspections}
)
parts = st.fixed_dictionaries(
    {
        "component": st.sampled_from(["vessel", "centrifugal_compressor", "small_pipe", "medium_pipe"]),
        "diameter_mm": st.floats(20, 4000),
        "thickness_mm": st.floats(4, 14),
        "required_mm": st.floats(5, 10),
        "allowance_mm": st.floats(0, 4),
        "corrosion_mm_per_year": st.floats(0, 0.5),
        "years_since_reading": st.floats(0, 10),
        "inspections": inspections,
        "cracking": st.lists(cracking, max_size=2),
        "external": st.lists(external, max_size=1),
        "management_score": st.floats(0, 1000),
        "fluid": st.sampled_from(sorted(standard_tables().fluids)),
        "phase": st.sampled_from(["gas", "liquid"]),
        "pressure_kpa_g": st.floats(1, 20_000),
        "temperature_c": st.floats(-40, 600),
        "component_kg": st.floats(1, 1e5),
        "inventory_kg": st.floats(1e5, 1e6),
        "detection": st.sampled_from("ABC"),
        "isolation": st.sampled_from("ABC"),
    }
)


def assess(*inputs, target=1.0):
    batch = assess_parts([Part(**each) for each in inputs], Criteria(target_m2_per_year=target))
    return [batch.figures(index) for index in range(len(inputs))]


def never_above(lower, higher):
    return all(low <= high * (1 + 1e-9) for low, high in zip(lower, higher, strict=True))


def test_the_supplied_tables_are_in_order():
    assert standard_tables().thinning.in_order and standard_tables().cracking.in_order


@quick
@given(parts, grades)
def test_a_further_inspection_never_raises_the_risk(part, grade):
    def inspected(each):
        return {**each, "inspections": {**each["inspections"], grade: each["inspections"].get(grade, 0) + 1}}

    more = inspected(part) | {kind: [inspected(each) for each in part[kind]] for kind in ("cracking", "external")}
    before, after = assess(part, more)
    assert never_above(after.risk_by_year, before.risk_by_year)


@quick
@given(parts, st.floats(0, 5))
def test_a_thicker_wall_never_raises_the_risk_or_brings_a_date_forward(part, extra):
    before, after = assess(part, {**part, "thickness_mm": part["thickness_mm"] + extra})
    assert never_above(after.risk_by_year, before.risk_by_year)
    assert after.due_years >= before.due_years - 1e-9


@quick
@given(parts, st.floats(0.01, 100))
def test_a_plan_that_meets_the_target_stays_under_it(part, target):
    (figures,) = assess(part, target=target)
    assert never_above(figures.risk_by_year[:-1], figures.risk_by_year[1:])
    assert never_above(figures.planned_risk_by_year, figures.risk_by_year)
    assert figures.meets_target == (max(figures.planned_risk_by_year) <= target)
    assert figures.due_years <= figures.interval_years + 1e-6 and figures.external_due_years <= 5


dates = st.dates(date(2000, 1, 1), date(2020, 1, 1))
readings = st.lists(st.builds(Reading, dates, st.floats(1, 20), st.sampled_from(["", "N", "S", "E"])), min_size=1)


@quick
@given(readings, st.floats(0, 30))
def test_the_contenders_include_the_thinnest_location_of_any_date(readings, years):
    history = wall_history(readings, entered_mm_per_year=0.1)

    def thinnest(trends):
        return min(t.thickness_mm - t.rate * ((date(2020, 1, 1) - t.taken_on).days / 365.25 + years) for t in trends)

    assert all(trend.rate >= 0 for trend in history.trends)
    assert thinnest(history.contenders()) == pytest.approx(thinnest(history.trends))
    assert wall_history(readings[::-1], entered_mm_per_year=0.1) == history


@quick
@given(parts, st.floats(0.01, 100), st.lists(st.floats(0, 12), max_size=4), st.sampled_from(["2008", "2016"]))
def test_a_schedule_is_in_order_never_late_and_holds_what_it_claims(part, target, stops, edition):
    steel = {"yield_mpa": 260, "tensile_mpa": 485, "allowable_mpa": 138, "confidence": "low"}
    criteria = Criteria(target_m2_per_year=target, turnaround_years=sorted(stops), thinning_edition=edition)
    figures = assess_parts([Part(**part, steel=steel)], criteria).figures(0)
    times = [visit.years for visit in figures.schedule]
    assert times == sorted(set(times)) and figures.schedule[0].due_years == figures.due_years
    assert all(visit.years <= max(0, visit.due_years) for visit in figures.schedule)
    assert never_above(figures.scheduled_risk_by_year, figures.risk_by_year)
    assert figures.schedule_meets_target <= (max(figures.scheduled_risk_by_year) <= target)
    if not stops:
        assert figures.schedule[0].grade == figures.grade and figures.meets_target <= figures.schedule_meets_target
