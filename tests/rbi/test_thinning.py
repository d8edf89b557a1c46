"""The thinning factor of the 2016 edition."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from safetycalc.catalogue import calculation
from safetycalc.rbi import ThinningCase, thinning_factor
from safetycalc.rbi.tables import GRADES
from safetycalc.rbi.thinning import Thinning

CASES = json.loads(Path(__file__).with_name("thinning.json").read_text())
WALL = {
    "thickness_mm": 12,
    "required_mm": 6,
    "corrosion_mm_per_year": 0.25,
    "years_since_reading": 10,
    "confidence": "low",
}
WALL |= {"yield_mpa": 260, "tensile_mpa": 485, "allowable_mpa": 138}


def factor(**fields):
    return thinning_factor(ThinningCase(**WALL | fields))


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_agrees_with_a_separate_implementation(case):
    result = calculation("thinning").answer(case["input"])
    for name, expected in case["expect"].items():
        assert result[name] == close(expected, 1e-7), name
    assert result["steps"][-1]["value"] == result["damage_factor"]


def test_a_simulated_wall_fails_as_often_as_the_factor_says():
    """Its margin is linear in its loss, strength and pressure, which scatter by 20, 20 and 5 %."""
    generator, count = np.random.default_rng(581), 400_000
    state = generator.choice(3, count, p=[0.5, 0.3, 0.2])
    state = state[generator.random(count) < np.array([0.5, 0.3, 0.2])[state]]  # An inspection of grade C bore it out.
    lost, load = 2.0**state * 0.25 * 10 / 12, 138 * 6 / 12 / (1.1 * (260 + 485) / 2)
    loss, strength, pressure = generator.normal(0, [[0.2], [0.2], [0.05]], (3, len(state)))
    failed = (1 - lost) * (1 + strength) - lost * loss < load * (1 + pressure)
    assert factor(inspections={"C": 1}).damage_factor * 1.56e-4 == close(failed.mean(), 4 / failed.sum() ** 0.5)


def test_time_and_a_thinner_wall_never_help_and_a_better_inspection_never_hurts():
    draw = random.Random(581)
    for _ in range(40):
        wall = {"corrosion_mm_per_year": draw.uniform(0, 0.25), "confidence": draw.choice(["low", "medium", "high"])}
        now = factor(**wall).damage_factor
        assert factor(**wall, years_since_reading=12).damage_factor >= now >= 0.1
        assert factor(**wall, thickness_mm=11).damage_factor >= now
        by_grade = [factor(**wall, inspections={grade: 1}).damage_factor for grade in "ABCDE"]
        assert by_grade == sorted(by_grade) and by_grade[-1] == now


def test_a_million_inspections_leave_the_measured_rate():
    assert factor(inspections={"D": 1_000_000}).posterior == (1, 0, 0)


def test_many_walls_on_a_later_date_are_each_as_they_would_be_alone():
    walls = [WALL, WALL | {"confidence": "high", "thickness_mm": 9, "inspections": {"B": 1}}]
    planned = np.array([[grade == "B" for grade in GRADES]] * 2)
    later = Thinning([ThinningCase(**wall) for wall in walls]).figures(np.array([1, 3]), planned)
    alone = [factor(years_since_reading=11, inspections={"B": 1})]
    alone.append(factor(**walls[1] | {"years_since_reading": 13, "inspections": {"B": 2}}))
    assert later.factor.tolist() == close([each.damage_factor for each in alone])


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ({}, []),
        ({"years_since_reading": 24}, ["below-required"]),
        ({"years_since_reading": 50}, ["below-required", "corroded-through"]),
        ({"corrosion_mm_per_year": 0}, ["no-corrosion"]),
        ({"allowable_mpa": 20_000}, ["allowable-over-yield"]),
    ],
)
def test_warnings(fields, codes):
    assert [warning.code for warning in factor(**fields).warnings] == codes


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"yield_mpa": 600}, "yield_mpa"),
        ({"confidence": "sure"}, "confidence"),
        ({"thickness_mm": 0}, "thickness_mm"),
        ({"corrosion_mm_per_year": None}, "corrosion_mm_per_year"),
        ({"inspections": {"A": -1}}, "inspections.A"),
        ({"corrosion_mm_per_year": 1e300}, "input"),
    ],
)
def test_a_fault_is_named_by_its_field(fields, path):
    assert list(calculation("thinning").answer(WALL | fields)["errors"]) == [path]
