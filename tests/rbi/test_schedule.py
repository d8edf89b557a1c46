"""Schedules, API 570 and the 2016 factor in an assessment, against figures worked by hand from the tables."""

import json
from pathlib import Path

import pytest

from safetycalc.rbi.assessment import assess_parts
from safetycalc.rbi.inputs import Criteria, Part
from safetycalc.rbi.techniques import SUPPLIED_TECHNIQUES, technique_for
from tests.rbi.test_method import SCRUBBER, answer, codes

# Art goes from 0.1 to 0.2 in ten years.
WEARING = {
    "thickness_mm": 9, "required_mm": 5, "allowance_mm": 5, "corrosion_mm_per_year": 0.1,
    "years_since_reading": 0, "inspections": {},
}  # fmt: skip
PER_FACTOR = 3.06e-5 * 229.32
STEEL = {"yield_mpa": 260, "tensile_mpa": 485, "allowable_mpa": 138, "confidence": "low"}
OF_2016 = {"thinning_edition": "2016"}
WALLS = json.loads((Path(__file__).parent / "thinning.json").read_text())


def plan(factor=10, stops=(), **changes):
    criteria = {"target_m2_per_year": factor * PER_FACTOR, "turnaround_years": list(stops)}
    return answer(**WEARING | changes, criteria=criteria)


def visits(result, *fields):
    return [(round(visit["years"], 2), *(visit[name] for name in fields)) for visit in result["schedule"]]


def test_two_inspections_hold_a_target_that_one_cannot():
    # Column E passes 10 at Art 0.12 + 0.02 × 4/14, and column 1A at 0.18 + 0.02 × 3/8. Column 2A is 1 throughout.
    result = plan()
    assert visits(result, "grade", "reason") == [(2.57, "A", "risk target"), (8.75, "A", "risk target")]
    assert (result["meets_target"], result["schedule_meets_target"]) == (False, True)
    assert [risk / PER_FACTOR for risk in result["scheduled_risk_by_year"][8:]] == pytest.approx([7, 1, 1], rel=1e-3)


@pytest.mark.parametrize(
    ("stops", "expected"),
    [
        ((1, 2, 6, 12), [(2, 1, False), (6, 2, False)]),
        ((4, 12), [(2.57, None, True), (4, 0, False)]),
        ((2, 9), [(2, 0, False), (8.75, None, True)]),
        ((2,), [(2, 0, False), (8.75, None, False)]),
    ],
)
def test_an_inspection_takes_the_last_turnaround_before_it_is_due(stops, expected):
    assert visits(plan(stops=stops), "turnaround", "cannot_wait") == expected


def test_a_turnaround_under_way_takes_what_was_not_done_in_it():
    assert visits(plan(stops=(-0.05, 6), years_since_inspection=9), "turnaround")[0] == (0, 0)
    assert visits(plan(stops=(-0.05, 6)), "cannot_wait")[0] == (2.57, True)


def test_inspections_close_in_on_the_end_of_a_walls_life():
    result = answer(**WEARING | {"required_mm": 8.2, "allowance_mm": 0})  # Eight years: half, half, and the last two.
    assert visits(result, "reason") == [(years, "remaining life") for years in (4, 6, 8)]


def test_a_risk_that_inspection_cannot_lower_is_not_chased():
    result = plan(entered=[{"mechanism": "lining", "factor": 15, "source": "Report 7"}])
    assert visits(result, "reason") == [(0, "risk target"), (7.5, "risk level")]
    assert not result["schedule_meets_target"]


def test_each_part_of_a_batch_gets_the_schedule_that_it_gets_alone():
    cracking = [{"mechanism": "amine", "susceptibility": "medium", "years_since_inspection": 4}]
    changes = ({}, {"corrosion_mm_per_year": 0}, {"cracking": cracking}, {"required_mm": 8.2})
    parts = [Part(**SCRUBBER | WEARING | each, steel=STEEL) for each in changes]
    for edition in ("2008", "2016"):
        criteria = Criteria(target_m2_per_year=10 * PER_FACTOR, turnaround_years=(3.0, 7.0), thinning_edition=edition)
        together = assess_parts(parts, criteria)
        for index, part in enumerate(parts):
            alone = assess_parts([part], criteria).figures(0)
            assert together.figures(index).schedule == alone.schedule
            assert together.figures(index).scheduled_risk_by_year == pytest.approx(alone.scheduled_risk_by_year)


@pytest.mark.parametrize(
    ("changes", "interval", "beyond"),
    [
        ({"pipe_class": 1, "years_since_inspection": 1}, 5, 4),
        ({"pipe_class": 2}, 10, None),
        ({"pipe_class": 3, "injection_point": True}, 3, 3),
        ({"component": "medium_pipe", "injection_point": True}, 3, 3),
        ({"injection_point": True}, None, None),
    ],
)
def test_api_570_stands_beside_the_plan(changes, interval, beyond):
    result = answer(**changes, years_since_reading=0)
    assert (result["api_570_interval_years"], result["beyond_api_570_years"]) == (interval, beyond)


@pytest.mark.parametrize("case", [case for case in WALLS if "expect" in case], ids=lambda case: case["name"])
def test_an_assessment_takes_the_2016_factor_of_its_worst_location(case):
    wall = {"inspections": {}} | case["input"]
    steel = {name: wall.pop(name) for name in STEEL}
    place = {name: wall[name] for name in ("thickness_mm", "corrosion_mm_per_year", "years_since_reading")}
    sound = wall | {"thickness_mm": 500, "corrosion_mm_per_year": 0}
    result = answer(**sound, other_locations=[place], steel=steel, criteria=OF_2016)
    expected = case["expect"]["damage_factor"]
    assert result["damage_factor"] == pytest.approx(max(1, expected), rel=1e-6)
    working = {step["label"]: step["value"] for step in result["steps"]}
    assert working["Thinning: damage factor (2016)"] == pytest.approx(expected, rel=1e-6)
    assert "third edition (2016)" in result["edition"]


def test_the_2016_factor_serves_external_corrosion_and_needs_the_steel():
    wall = {"thickness_mm": 12.5, "required_mm": 5.766, "corrosion_mm_per_year": 0, "years_since_reading": 10}
    external = [{"mechanism": "external", "corrosion_mm_per_year": 0.25}]
    result = answer(**wall, external=external, steel=STEEL | {"confidence": "high"}, criteria=OF_2016)
    assert result["damage_factor"] == pytest.approx(WALLS[0]["expect"]["damage_factor"])
    assert "no-corrosion" in codes(result)
    assert list(answer(criteria=OF_2016)["errors"]) == ["steel"]


def test_a_side_that_cannot_reach_the_grade_gives_way():
    def chosen(mechanism, grade):
        technique = technique_for(SUPPLIED_TECHNIQUES, mechanism, grade, "outside")
        return technique and (technique.side, technique.coverage_for(grade))

    assert [chosen("chloride", grade) for grade in "ABC"] == [("inside", 100), ("outside", 100), ("outside", 65)]
    assert chosen("hsc_hf", "D") is None
