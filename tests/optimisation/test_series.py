"""Assemblies, subsystems in series and kept ones, against a plain enumeration that shares no code with the solvers."""

import itertools
import json
import math
import random
from functools import cache

import pytest

from safetycalc.base import to_json
from safetycalc.catalogue import calculation
from safetycalc.optimise import Problem, optimise
from safetycalc.optimise.appraisal import breaches
from safetycalc.sif import FunctionCase, assess_function
from tests.optimisation.problems import RATES, device, lpg_input

COVERAGES = ("proof_test_coverage", "partial_test_coverage")
MODEL = {"beta": 0.1, "beta_d": 0.05, "mission_h": 35040, "partial_test_interval_h": 4380}
SOLENOID = device("Solenoid", (0, 0.6, 0, 1), 400)


def two_groups(hours=8760):
    group = {"vote": "1oo1", "channels": [{"lambda_du": 2e-6, "lambda_su": 1e-6}], "test_interval_h": hours}
    return {"vote": "1oo2", "beta": 0.02, "mission_h": 35040, "groups": [group, group]}


def series_input(seed):
    draw = random.Random(seed)

    def made_up(name, **more):
        return device(name, [10 ** draw.uniform(-1, 0.5) for _ in RATES], draw.uniform(500, 9000), test=900, **more)

    stroked = made_up("Ball", partial_test_coverage=0.6, proof_test_coverage=0.9)
    valves = [{"name": "A1", "parts": [SOLENOID, made_up("Gate")]}, {"name": "A2", "parts": [SOLENOID, stroked]}]
    slots = [
        {"role": "sensor", "name": "Level", "devices": ["S2"], "on_detected_fault": draw.choice([None, "trips"])},
        {"role": "final_element", "name": "Inlet", "installed": draw.choice([[], ["Solenoid", "Gate"], ["Solenoid"]])},
        {"role": "final_element", "name": "Outlet", "on_detected_fault": "alarms"},
    ]
    kept = {"role": "sensor", "name": "Either", "subsystem": two_groups(draw.choice([8760, 17520])), "capital": 700}
    common = {"demands_per_year": 0.1, "accident_cost": 10 ** draw.uniform(3, 7), "max_pfd": 10 ** draw.uniform(-2, -1)}
    longer = {"longer_intervals": [{"from_h": 17520, "max_pfh": 10 ** draw.uniform(-5.7, -5)}] * (seed % 2)}
    couplings = {
        "capital_budget": draw.uniform(85_000, 110_000),
        "max_device_models": 2,
        "max_trips_per_year": draw.uniform(0.15, 0.3),
        "one_interval_per_unit": True,
    }
    problem = lpg_input(
        model=MODEL,
        catalogue={"sensor": [made_up("S1"), made_up("S2")], "final_element": valves},
        votes={"sensor": ["1oo1", "1oo2"], "final_element": ["1oo1", "1oo2"]},
        test_intervals_h=[4380, 17520],
        functions=[
            common | longer | {"subsystems": slots},
            common | longer | {"subsystems": [slots[1]], "kept": [kept | {"upkeep_per_year": 90}]},
        ],
        genetic={"population": 16, "patience": 8},
        **{name: value for name, value in couplings.items() if draw.random() < 0.4},
    )
    problem["economics"].update(trip_cost=10 ** draw.uniform(3, 5), discount_rate=0)
    return problem


@cache
def figures(subsystem):
    found = assess_function(FunctionCase(subsystems=[json.loads(subsystem)]))
    return {"pfd": found.pfd_avg, "pfh": found.pfh, "trips": found.spurious_trips_per_year}


def priced(problem, vote, entries, hours, slot):
    chains = [entry.get("parts", [entry]) for entry in entries]
    channels = [{"parts": [{key: d[key] for key in (*RATES, *COVERAGES) if key in d} for d in own]} for own in chains]
    fault = slot.get("on_detected_fault")
    case = dict(problem["model"], vote=vote, channels=channels, test_interval_h=hours, on_detected_fault=fault)
    spare, capital, upkeep = list(slot.get("installed", ())), 0, 0
    for d in itertools.chain(*chains):
        if d["name"] in spare:
            spare.remove(d["name"])
        else:
            capital += d["purchase"] + d["install"]
        upkeep += d["maintenance_per_year"] + 8760 * (d["test"] / hours + d["repair"] * sum(d[key] for key in RATES))
    names = {entry["name"] for entry in entries}
    return figures(json.dumps(case)) | {"capital": capital, "upkeep": upkeep, "hours": hours, "names": names}


def designs_of(problem, function, logic):
    options = [
        [
            priced(problem, vote, entries, hours, slot)
            for suited in [
                [e for e in problem["catalogue"][slot["role"]] if e["name"] in slot.get("devices", e["name"])]
            ]
            for vote in problem["votes"][slot["role"]]
            for entries in itertools.combinations_with_replacement(suited, int(vote[-1]))
            for hours in problem["test_intervals_h"]
        ]
        for slot in function["subsystems"]
    ]
    kept = [
        figures(json.dumps(each["subsystem"]))
        | {"capital": each["capital"], "upkeep": each["upkeep_per_year"]}
        | {"hours": each["subsystem"]["groups"][0]["test_interval_h"]}
        for each in function.get("kept", ())
    ]
    for chosen in itertools.product(*options):
        whole = [*chosen, *kept, logic]
        longest = max(part["hours"] for part in whole)
        target = next((each for each in function["longer_intervals"] if each["from_h"] <= longest), function)
        pfd, pfh = 1 - math.prod(1 - part["pfd"] for part in whole), sum(part["pfh"] for part in whole)
        if pfd <= target.get("max_pfd", 1) and pfh <= target.get("max_pfh", 1):
            accidents = pfh * 8760 if "max_pfh" in target else pfd * function["demands_per_year"]
            totals = {key: sum(part[key] for part in (*chosen, *kept)) for key in ("capital", "upkeep", "trips")}
            yield totals | {"loss": accidents * function["accident_cost"], "chosen": chosen}


def cheapest(problem):
    economics, solver = problem["economics"], problem["logic_solver"]
    logic, best = priced(problem, "1oo1", [solver], solver["test_interval_h"], {}), None
    for plan in itertools.product(*(list(designs_of(problem, each, logic)) for each in problem["functions"])):
        capital, upkeep, trips = (sum(own[key] for own in (logic, *plan)) for key in ("capital", "upkeep", "trips"))
        capital += economics["design"] + economics["startup"]
        chosen = [part for own in plan for part in own["chosen"]]
        if (
            capital <= problem.get("capital_budget", math.inf)
            and trips <= problem.get("max_trips_per_year", math.inf)
            and len(set().union(*(part["names"] for part in chosen))) <= problem.get("max_device_models", math.inf)
            and not (problem.get("one_interval_per_unit") and len({part["hours"] for part in chosen}) > 1)
        ):
            yearly = upkeep + economics["trip_cost"] * trips + sum(own["loss"] for own in plan)
            best = min(best or math.inf, capital + economics["life_years"] * yearly)
    return best


@pytest.mark.parametrize("seed", range(12))
def test_both_solvers_agree_with_enumeration(seed):
    given = series_input(seed)
    best, problem = cheapest(given), Problem(**given, solver="exact" if seed % 3 else "genetic")
    result = optimise(problem)
    assert result.feasible == (best is not None)
    if best is None:
        assert result.obstacles
        return
    assert breaches(problem, result.plan) == ()
    assert result.bound <= best * (1 + 1e-7) and best * (1 - 1e-7) <= result.lcc <= best * 1.01
    if result.proven:
        assert result.bound == pytest.approx(best, rel=1e-7)
    for design, plan in zip(to_json(result.designs), result.plan.functions, strict=True):
        assert calculation("sif").answer({"subsystems": design})["pfd_avg"] == pytest.approx(plan.pfd_avg, rel=1e-9)
    assert [each.name for each in result.plan.functions[0].subsystems] == ["Level", "Inlet", "Outlet"]
    assert result.plan.functions[1].kept == ("Either",)


def test_the_seeds_hold_feasible_problems_and_others():
    assert 6 <= sum(optimise(Problem(**series_input(seed), solver="exact")).feasible for seed in range(12)) < 12


def test_what_is_kept_is_named_when_it_alone_misses_the_target():
    given = series_input(0)
    given["functions"] = [given["functions"][1] | {"max_pfd": 1e-5}]
    [obstacle] = optimise(Problem(**given)).obstacles
    assert "What is not chosen (Either, the logic solver) alone has" in obstacle.message


@pytest.mark.parametrize(
    ("change", "path"),
    [
        (lambda given, first: first["subsystems"][0].update(devices=["S9"]), "functions.0.subsystems.0.devices"),
        (lambda given, first: first["subsystems"][1].update(installed=["A1"]), "functions.0.subsystems.1.installed"),
        (lambda given, first: first["subsystems"].pop(0), "functions.0.subsystems"),
        (lambda given, first: first["subsystems"].extend([{"role": "sensor"}] * 4), "functions.0.subsystems"),
        (lambda given, first: first.update(installed={"sensor": ["S1"]}), "functions.0.installed"),
        (lambda given, first: first.update(shares_logic_solver=False), "functions.0.kept"),
        (lambda given, first: given.update(model={"beta": 0.1, "beta_d": 0.1}), "model.mission_h"),
        (lambda given, first: given["catalogue"].update(sensor=[]), "catalogue.sensor"),
    ],
    ids=range(8),
)
def test_a_fault_is_named_by_its_path(change, path):
    given = json.loads(json.dumps(series_input(0)))
    change(given, given["functions"][0])
    assert list(calculation("optimise").answer(given)["errors"]) == [path]
