import json
import math
import random
from pathlib import Path

import numpy as np
import pytest

from safetycalc.catalogue import calculation
from safetycalc.residual import protection

CASES = json.loads(Path(__file__).with_name("residual-risk.json").read_text())
BARRIERS = [{"name": "alarm", "pfd": 0.1}, {"name": "trip", "pfd": 0.001}, {"name": "spare", "pfd": 0.1}]
CAUSE = {"frequency_per_year": 0.1, "barriers": ["alarm", "trip"]}
HAZARD = {"tolerable_per_year": 1e-5, "causes": [CAUSE]}
AT_ITS_LIMIT = {"barriers": BARRIERS, "hazards": [HAZARD]}


def answer(case=AT_ITS_LIMIT, **fields):
    return calculation("residual-risk").answer(case | fields)


def close(value, rel=1e-9):
    if isinstance(value, list):
        return [close(each, rel) for each in value]
    return None if value is None else pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_agrees_with_a_separate_implementation(case):
    result = answer(case["input"])
    for name, expected in case["expect"].items():
        assert result[name] == close(expected), name


def drawn(seed):
    draw = random.Random(seed)
    names = [f"B{number}" for number in range(draw.randint(4, 9))]

    def some(most):
        return draw.sample(names, draw.randint(0, most))

    def cause():
        return {
            "frequency_per_year": draw.random(),
            "barriers": some(4),
            "modifiers": [draw.random()] * draw.randint(0, 2),
        }

    return {
        "barriers": [{"name": name, "pfd": draw.choice([0, 0.001, 0.01, 0.1, 0.1, 1])} for name in names],
        "hazards": [
            {"tolerable_per_year": 3, "causes": [cause() for _ in range(draw.randint(1, 3))]} for _ in range(5)
        ],
        "periods": [
            {"hours": draw.uniform(0, 400), "pfds": {name: draw.choice([0.05, 1]) for name in some(3)}}
            for _ in range(draw.choice([0, 3, 20]))
        ],
        "planned": dict.fromkeys(some(2), 1),
    }


@pytest.mark.parametrize("seed", range(25))
def test_the_arrays_and_the_steps_give_what_plain_sums_do(seed, monkeypatch):
    monkeypatch.setattr(protection, "_CREDITS_AT_ONCE", 1 + seed * 2)
    case = drawn(seed)
    result, usual = answer(case), {barrier["name"]: barrier["pfd"] for barrier in case["barriers"]}
    steps = {step["label"]: step for step in result["steps"]}

    def f(hazard, pfds):
        return sum(
            math.prod([cause["frequency_per_year"], *cause["modifiers"], *map((usual | pfds).get, cause["barriers"])])
            for cause in hazard["causes"]
        )

    year = [*case["periods"], {"hours": 8760 - sum(period["hours"] for period in case["periods"]), "pfds": {}}]
    for index, hazard in enumerate(case["hazards"]):
        assert result["per_year"][index] == close(sum(each["hours"] * f(hazard, each["pfds"]) for each in year) / 8760)
        assert result["planned_ratio"][index] == close(f(hazard, case["planned"]) / 3)
        step = steps[f"Hazard {index + 1}: over the last year"]
        assert sum(term["value"] for term in step["terms"]) == close(result["per_year"][index])
        added = sorted(
            (abs(each["hours"] * (f(hazard, each["pfds"]) - f(hazard, {})) / 8760) for each in year), reverse=True
        )
        named = [abs(term["value"]) for term in step["terms"] if "period" in term["name"]]
        assert named == pytest.approx(added[: len(named)], rel=1e-6, abs=1e-14)
    for name, worth in zip(usual, result["worth"], strict=True):
        guarded = [each for each in case["hazards"] if any(name in cause["barriers"] for cause in each["causes"])]
        assert worth == close(max((f(each, {name: 1}) / 3 for each in guarded), default=None))
        assert steps[f"{name}: worth"]["value"] == worth


def simulated_per_year(case, outages, years=150_000):
    """Demands come at random moments, and each barrier in the way works or fails. An outage is (from, to, PFD)."""
    generator, harms = np.random.default_rng(16), 0
    usual = {barrier["name"]: barrier["pfd"] for barrier in case["barriers"]}
    for cause in case["hazards"][0]["causes"]:
        hours = generator.uniform(0, 8760, generator.poisson(cause["frequency_per_year"] * years))
        for name in cause["barriers"]:
            start, end, pfd = outages.get(name, (0, 0, 1))
            hours = hours[generator.random(len(hours)) < np.where((start <= hours) & (hours < end), pfd, usual[name])]
        for modifier in cause.get("modifiers", ()):
            hours = hours[generator.random(len(hours)) < modifier]
        harms += len(hours)
    assert harms > 10_000, "the simulation is too coarse to show a fault"
    return close(harms / years, 4 / math.sqrt(harms))


def test_a_simulated_year_with_overlapping_outages_and_then_the_longest_bypass_allowed():
    causes = [
        {"frequency_per_year": 3, "barriers": ["alarm", "trip"], "modifiers": [0.5]},
        {"frequency_per_year": 2, "barriers": ["trip", "relief"]},
    ]
    case = {
        "barriers": [{"name": "alarm", "pfd": 0.1}, {"name": "trip", "pfd": 0.05}, {"name": "relief", "pfd": 0.1}],
        "hazards": [{"tolerable_per_year": 0.12, "causes": causes}],
        "periods": [
            {"hours": 600, "pfds": {"alarm": 1}},
            {"hours": 400, "pfds": {"alarm": 1, "trip": 0.8}},
            {"hours": 300, "pfds": {"trip": 0.8}},
        ],
        "planned": {"relief": 1},
    }
    result, outages = answer(case), {"alarm": (0, 1000, 1), "trip": (600, 1300, 0.8)}
    assert result["per_year"][0] == simulated_per_year(case, outages)
    assert 1000 < result["allowed_hours"] < 7000
    bypass = {"relief": (1300, 1300 + result["allowed_hours"], 1)}
    assert simulated_per_year(case, outages | bypass) == 1.1 * 0.12


def test_rounding_never_puts_a_hazard_past_its_limit():
    assert 0.1 * (0.1 * 0.1) > 1e-3
    case = {
        "barriers": BARRIERS,
        "hazards": [{"tolerable_per_year": 1e-3, "causes": [CAUSE | {"barriers": ["alarm", "spare"]}]}],
    }
    unchanged = answer(case, margin=0, planned={"alarm": 0.1})
    assert (unchanged["past_limit"], unchanged["allowed_hours"], unchanged["warnings"]) == ([False], 8760, [])
    assert answer(case, margin=0, planned={"alarm": 1})["allowed_hours"] == 0


def test_the_hazard_that_limits_a_plan_is_named_and_one_that_it_leaves_alone_has_no_say():
    elsewhere = {"name": "Fire", "tolerable_per_year": 1e-9, "causes": [CAUSE | {"barriers": ["spare"]}]}
    result = answer(hazards=[elsewhere, HAZARD | {"tolerable_per_year": 1e-4}, HAZARD], planned={"trip": 1})
    assert result["allowed_hours_by_hazard"] == close([None, 8760 * 1e-4 / 9.99e-3, 8760 * 1e-6 / 9.99e-3])
    assert (result["limiting_hazard"], result["past_limit"]) == (2, [True, False, False])
    assert result["steps"][-1]["value"] == result["allowed_hours"] == result["allowed_hours_by_hazard"][2]
    assert [warning["message"][-5:] for warning in result["warnings"]] == ["Fire."] * 2


def test_a_hazard_needs_no_barrier():
    result = answer(
        barriers=[], hazards=[HAZARD | {"causes": [{"frequency_per_year": 2e-5}]}], periods=None, planned={}
    )
    assert (result["ratio"], result["worth"], result["allowed_hours"]) == (close([2]), [], 8760)


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ({"periods": [{"hours": 0.5, "pfds": {"trip": 1}}]}, []),
        ({"periods": [{"hours": 1, "pfds": {"trip": 1}}]}, ["past-limit"]),
        ({"hazards": [HAZARD | {"tolerable_per_year": 9.5e-6}]}, ["intolerable-in-service"]),
        ({"planned": {"spare": 1}}, ["guards-nothing"]),
        ({"planned": {"alarm": 0.01}}, ["better-than-usual"]),
        ({"barriers": [*BARRIERS, {"name": "dike", "pfd": 0}]}, ["perfect-barrier"]),
        ({"margin": 10}, ["wide-margin"]),
    ],
)
def test_warnings(fields, codes):
    assert [warning["code"] for warning in answer(**fields)["warnings"]] == codes


WIDE = {"hazards": [HAZARD | {"causes": [CAUSE] * 5000}]}


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"barriers": [*BARRIERS, BARRIERS[0]]}, "barriers.3.name"),
        ({"barriers": [{"name": "alarm"}]}, "barriers.0.pfd"),
        ({"barriers": BARRIERS[:1]}, "hazards.0.causes.0.barriers"),
        ({"hazards": []}, "hazards"),
        ({"hazards": [HAZARD | {"causes": []}]}, "hazards.0.causes"),
        (
            {"hazards": [HAZARD | {"causes": [CAUSE, CAUSE | {"barriers": ["trip"] * 2}]}]},
            "hazards.0.causes.1.barriers",
        ),
        ({"hazards": [HAZARD | {"tolerable_per_year": 0}]}, "hazards.0.tolerable_per_year"),
        ({"hazards": [HAZARD | {"tolerable_per_year": 5e-324}]}, "input"),
        ({"periods": [{"hours": 1, "pfds": {"valve": 1}}]}, "periods.0.pfds"),
        ({"periods": [{"hours": 1, "pfds": {"trip": 2}}]}, "periods.0.pfds.trip"),
        ({"periods": [{"hours": 5000, "pfds": {"trip": 1}}] * 2}, "periods"),
        (WIDE | {"periods": [{"hours": 0.1, "pfds": {"trip": 1, "alarm": 1}}] * 10_001}, "periods"),
        ({"planned": {"valve": 1}}, "planned"),
        ({"margin": -0.1}, "margin"),
    ],
)
def test_a_fault_is_named_by_its_path(fields, path):
    assert list(answer(**fields)["errors"]) == [path]


def test_many_periods_on_a_widely_credited_barrier_are_too_long_for_a_request():
    periods = [{"hours": 1, "pfds": {"trip": 1, "alarm": 1}}] * 5000
    assert calculation("residual-risk").is_long([AT_ITS_LIMIT | WIDE | {"periods": periods}])
    assert not calculation("residual-risk").is_long([AT_ITS_LIMIT | {"periods": periods}])
