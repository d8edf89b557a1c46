"""Both solvers against a second implementation's figures, and against plain enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safetycalc.base import to_json
from safetycalc.catalogue import calculation
from safetycalc.optimise import Problem, knapsack, optimise
from safetycalc.optimise.appraisal import breaches
from safetycalc.optimise.dominance import staircase, undominated
from safetycalc.optimise.knapsack import Menu, pack
from tests.optimisation.problems import (
    ALL_VOTES,
    FOUR_INTERVALS,
    enumerate_plans,
    existing_plant_input,
    lpg,
    lpg_input,
    small_input,
)

QUICK = {"population": 30, "patience": 12}
TWO_VALVES = [{"demands_per_year": 0.001, "accident_cost": 1e6, "max_pfd": 0.05, "min_hft": 1}] * 2


@pytest.mark.parametrize("solver", ["exact", "genetic"])
@pytest.mark.parametrize(
    ("changes", "lcc"),
    [
        ({"votes": ALL_VOTES}, 1721615.5976),
        ({"votes": ALL_VOTES, "test_intervals_h": FOUR_INTERVALS}, 1477529.0259),
        ({}, 6333044.5381),
        ({"test_intervals_h": FOUR_INTERVALS}, 1850797.0318),
        ({"functions": TWO_VALVES}, 1647902.0398),
        ({"votes": ALL_VOTES, "capital_budget": 300_000}, 2326148.8022),
        ({"votes": ALL_VOTES, "capital_budget": 230_000}, 6659798.2106),
    ],
)
def test_the_lpg_optima_of_a_separate_model(changes, lcc, solver):
    result = optimise(lpg(**changes, solver=solver, genetic={"patience": 15}))
    assert result.solver == solver
    assert result.lcc == pytest.approx(lcc, rel=1e-9 if solver == "exact" else 1e-3)
    assert result.proven
    assert result.bound == pytest.approx(lcc, rel=1e-9)
    assert result.gap == pytest.approx(result.lcc / lcc - 1, abs=1e-9)


@pytest.mark.parametrize("make", [small_input, existing_plant_input])
@pytest.mark.parametrize("seed", range(16))
def test_against_enumeration_under_any_couplings(seed, make):
    given = make(seed)
    best = min(enumerate_plans(given), default=None)
    for solver in ("exact", "genetic"):
        problem = Problem(**given, solver=solver, genetic=QUICK)
        result = optimise(problem)
        if best is None:
            assert (result.feasible, result.lcc, result.capital, result.designs) == (False, None, None, ())
            assert result.obstacles
        else:
            assert (result.lcc, result.capital) == pytest.approx(best[:2], rel=1e-9)
            assert result.bound <= best[0] * (1 + 1e-9)
            assert breaches(problem, result.plan) == ()
            assert result.solver == solver or "max_trips_per_year" in given


def test_a_design_is_what_verification_takes_and_gives_the_same_figures():
    result = calculation("optimise").answer(lpg_input(solver="exact", test_intervals_h=FOUR_INTERVALS))
    assert len(result["designs"]) == 9
    verified = calculation("sif").answer({"subsystems": result["designs"][0]})
    assert verified["pfd_avg"] == result["plan"]["functions"][0]["pfd_avg"] <= 0.01
    assert sum(result["plan"]["costs"].values()) == pytest.approx(result["lcc"], rel=1e-12)


def test_the_same_seed_gives_the_same_run_and_another_seed_another():
    def run(seed):
        return to_json(optimise(lpg(votes=ALL_VOTES, capital_budget=300_000, seed=seed, genetic={"generations": 4})))

    assert run(7) == run(7)
    assert run(7)["history"] != run(8)["history"]


def test_a_cut_short_run_admits_its_gap_and_offers_the_optimum():
    result = optimise(lpg(votes=ALL_VOTES, genetic={"population": 4, "generations": 1}))
    assert result.optimum.lcc == pytest.approx(1721615.5976, rel=1e-9)
    assert result.gap == pytest.approx(result.lcc / 1721615.5976 - 1, rel=1e-6)
    assert result.gap > 0.005
    assert "gap" in [warning.code for warning in result.warnings]


def test_a_binding_trip_cap_gets_a_bound_above_the_uncapped_optimum():
    free = optimise(lpg(votes=ALL_VOTES, solver="exact"))
    cap = 0.8 * free.plan.spurious_trips_per_year
    result = optimise(lpg(votes=ALL_VOTES, solver="exact", max_trips_per_year=cap, genetic=QUICK))
    assert result.plan.spurious_trips_per_year <= cap
    assert free.lcc < result.bound <= result.lcc
    assert (result.solver, result.warnings[0].code) == ("genetic", "other-solver")


def test_a_watcher_sees_the_run_advance_and_can_stop_it():
    seen = []

    def watch(progress):
        seen.append(progress)
        if len(progress.history) == 3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        optimise(lpg(), watch)
    assert [p.fraction for p in seen] == sorted(p.fraction for p in seen)
    assert seen[-1].bound == pytest.approx(6333044.5381, rel=1e-9)


def test_the_front_is_feasible_unbeaten_and_reaches_each_end():
    given = small_input(6)
    every = np.array(list(enumerate_plans(given)))
    front = optimise(Problem(**given, solver="exact", front=True)).front
    points = np.array([(plan.lcc, plan.capital, plan.expected_loss_per_year) for plan in front])
    assert len(points) > 5
    assert points.min(axis=0) == pytest.approx(every.min(axis=0), rel=1e-9)
    for point in points:
        assert np.isclose(every, point, rtol=1e-9).all(axis=1).any()
        assert not (points < point * (1 - 1e-9)).all(axis=1).any()


def test_each_what_if_is_the_optimum_of_the_varied_problem():
    given = small_input(6)
    what_ifs = {
        (w.assumption, w.factor): w for w in optimise(Problem(**given, solver="exact", sensitivity=True)).sensitivity
    }
    assert len(what_ifs) == 6
    varied = {
        ("trip_cost", 0.5): {"economics": {**given["economics"], "trip_cost": given["economics"]["trip_cost"] / 2}},
        ("accident_cost", 2): {
            "functions": [{**f, "accident_cost": 2 * f["accident_cost"]} for f in given["functions"]]
        },
        ("beta", 2): {"model": {**given["model"], "beta": 0.2, "beta_d": 0.2}},
    }
    for key, changes in varied.items():
        assert what_ifs[key].plan.lcc == pytest.approx(min(enumerate_plans({**given, **changes}))[0], rel=1e-9)


def test_a_what_if_says_when_the_chosen_design_would_miss_its_target():
    function = {"demands_per_year": 0.01, "accident_cost": 0, "max_pfd": 0.003}
    *_, doubled = optimise(lpg(functions=[function], solver="exact", sensitivity=True)).sensitivity
    assert [obstacle.constraint for obstacle in doubled.chosen_breaks] == ["functions.0.max_pfd"]
    assert doubled.changed == (0,)
    assert doubled.plan.functions[0].pfd_avg <= 0.003


items = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 60)), min_size=1, max_size=5)


def menu_of(pairs):
    capital, cost = np.array(pairs, dtype=float).T
    steps = staircase(capital, cost)
    return Menu(capital[steps], cost[steps])


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.lists(items, min_size=1, max_size=4), st.integers(0, 90))
def test_packing_equals_trying_every_combination(lists, budget):
    sums = (np.sum(combination, axis=0) for combination in itertools.product(*lists))
    best = min((cost for capital, cost in sums if capital <= budget), default=None)
    menus = [menu_of(pairs) for pairs in lists]
    packing = pack(menus, budget)
    if best is None:
        assert packing is None
    else:
        assert packing.cost == packing.bound == best
        assert sum(menu.capital[pick] for menu, pick in zip(menus, packing.picks, strict=True)) <= budget


def test_a_packing_that_outgrows_its_memory_gives_a_bound_and_claims_no_more(monkeypatch):
    sizes = [math.sqrt(prime) for prime in (2, 3, 5, 7, 11, 13, 17, 19)]
    menus = [menu_of([(0, size), (size, 0)]) for size in sizes]
    true = pack(menus, 10).cost
    monkeypatch.setattr(knapsack, "MAX_PARTIAL_DESIGNS", 2)
    cramped = pack(menus, 10)
    assert cramped.bound < true <= cramped.cost


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 300))
def test_dominance_keeps_exactly_the_unbeaten(seed, count):
    random = np.random.default_rng(seed)
    figures, models = random.integers(0, 8, (3, count)).astype(float), random.integers(1, 8, count)
    points = {(*figures[:, i].tolist(), int(models[i])) for i in range(count)}

    def beats(a, b):
        return a != b and all(x <= y for x, y in zip(a[:3], b[:3], strict=True)) and not a[3] & ~b[3]

    kept = sorted((*figures[:, i].tolist(), int(models[i])) for i in undominated(figures, models))
    assert kept == sorted(b for b in points if not any(beats(a, b) for a in points))
