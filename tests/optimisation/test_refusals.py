"""Problems that have no answer, and input that is wrong or too large."""

import pytest

from safetycalc.catalogue import calculation
from safetycalc.optimise import optimise
from safetycalc.optimise.problem import is_long
from tests.optimisation.problems import ALL_VOTES, FOUR_INTERVALS, device, lpg, lpg_input

FUNCTION = {"demands_per_year": 0.01, "accident_cost": 1e6, "max_pfd": 0.01}
SINGLE = {"sensor": ["1oo1"], "final_element": ["1oo1"]}


def only_obstacle(**changes):
    result = optimise(lpg(**changes, genetic={"population": 10, "generations": 5}))
    assert not result.feasible
    assert result.proven
    (obstacle,) = result.obstacles
    return obstacle


def test_a_budget_too_low_names_the_least_that_would_do():
    obstacle = only_obstacle(votes=ALL_VOTES, capital_budget=150_000)
    assert (obstacle.constraint, obstacle.limit) == ("capital_budget", 150_000)
    assert f"{obstacle.reached - 150_000:,.0f}" in obstacle.message
    assert optimise(lpg(votes=ALL_VOTES, solver="exact", capital_budget=obstacle.reached)).capital == obstacle.reached
    assert not optimise(lpg(votes=ALL_VOTES, solver="exact", capital_budget=obstacle.reached - 1)).feasible


def test_single_devices_tested_yearly_miss_sil_2():
    obstacle = only_obstacle(votes=SINGLE, functions=[{**FUNCTION, "max_pfd": 0.1}, {**FUNCTION, "name": "SIF-9"}])
    assert obstacle.constraint == "functions.1.max_pfd"
    assert obstacle.reached == pytest.approx(0.0114, rel=0.005)
    assert "SIF-9" in obstacle.message


def test_a_fault_tolerance_that_no_allowed_vote_gives():
    obstacle = only_obstacle(functions=[{**FUNCTION, "min_hft": 2}])
    assert (obstacle.constraint, obstacle.limit, obstacle.reached) == ("functions.0.min_hft", 2, 1)
    assert "sensor" in obstacle.message


def test_every_device_excluded():
    valves = [valve["name"] for valve in lpg_input()["catalogue"]["final_element"]]
    obstacle = only_obstacle(functions=[{**FUNCTION, "excluded_devices": valves}])
    assert obstacle.constraint == "functions.0.excluded_devices"


def test_a_trip_cap_below_the_logic_solver_s_own_trips():
    obstacle = only_obstacle(max_trips_per_year=0.01)
    assert obstacle.constraint == "max_trips_per_year"
    assert obstacle.reached > 8760 * 3.46e-6


def test_couplings_that_fail_only_together_show_the_nearest_miss():
    valves = ["Air-operated valve", "Hydraulic valve", "Motor-operated valve"]
    functions = [{**FUNCTION, "excluded_devices": valves[1:]}, {**FUNCTION, "excluded_devices": valves[:1]}]
    obstacle = only_obstacle(functions=functions, max_device_models=2)
    assert (obstacle.constraint, obstacle.limit, obstacle.reached) == ("max_device_models", 2, 3)


def catalogue(count):
    return {role: [device(f"{role} {n}", (1, 1, 1, 1), 100) for n in range(count)] for role in SINGLE}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"model": {}}, "model.beta"),
        ({"model": {"beta": 0.1}}, "model.beta_d"),
        ({"final_element_model": {}}, "final_element_model.beta"),
        ({"votes": {"sensor": ["3oo2"]}}, "votes.sensor.0"),
        ({"test_intervals_h": []}, "test_intervals_h"),
        ({"test_intervals_h": [0]}, "test_intervals_h.0"),
        ({"functions": []}, "functions"),
        ({"functions": [{"demands_per_year": 1, "accident_cost": 1}]}, "functions.0.max_pfd"),
        ({"functions": [{**FUNCTION, "max_pfh": 1e-6}]}, "functions.0.max_pfh"),
        ({"functions": [{**FUNCTION, "excluded_devices": ["Swich"]}]}, "functions.0.excluded_devices"),
        ({"functions": [{**FUNCTION, "demands_per_year": 1e308}]}, "input"),
        ({"economics": {**lpg_input()["economics"], "discount_rate": 5}}, "economics.discount_rate"),
        ({"capital_budget": float("nan")}, "capital_budget"),
        ({"seed": True}, "seed"),
        ({"functions": [FUNCTION] * 301}, "functions"),
        ({"catalogue": catalogue(20), "votes": ALL_VOTES}, "catalogue.sensor"),
        ({"catalogue": catalogue(10), "votes": ALL_VOTES, "functions": [FUNCTION] * 100}, "functions"),
        ({"functions": [FUNCTION] * 100, "genetic": {"population": 500, "generations": 2000}}, "genetic.generations"),
    ],
)
def test_bad_input_names_its_field(changes, field):
    assert next(iter(calculation("optimise").answer(lpg_input(**changes))["errors"])) == field


def test_a_large_catalogue_fits_when_devices_are_not_mixed():
    result = optimise(lpg(catalogue=catalogue(20), votes=ALL_VOTES, mixed_devices=False, solver="exact"))
    assert all(len(set(part.devices)) == 1 for part in result.plan.functions[0].subsystems)


def test_a_problem_where_everything_is_free_still_has_an_answer():
    free = {"purchase": 0, "install": 0, "maintenance_per_year": 0, "test": 0, "repair": 0, "lambda_du": 1e-7}
    result = calculation("optimise").answer(
        lpg_input(
            catalogue={role: [free] for role in SINGLE},
            logic_solver={**free, "test_interval_h": 8760},
            economics={"design": 0, "startup": 0, "discount_rate": 0, "life_years": 1, "trip_cost": 0},
            functions=[{**FUNCTION, "accident_cost": 0}],
            capital_budget=0,
            genetic={"population": 4, "generations": 3},
            front=True,
        )
    )
    assert (result["feasible"], result["lcc"], result["gap"]) == (True, 0, 0)


def test_which_problems_are_long():
    assert not is_long(lpg(votes=ALL_VOTES, test_intervals_h=FOUR_INTERVALS, capital_budget=3e5))
    assert not is_long(lpg(functions=[FUNCTION] * 100, solver="exact"))
    assert is_long(lpg(functions=[FUNCTION] * 100))
    assert is_long(lpg(front=True))
    assert is_long(lpg(votes=ALL_VOTES, max_trips_per_year=0.1, solver="exact"))
    assert is_long(lpg(genetic={"generations": 2000}))
