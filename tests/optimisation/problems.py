"""Problems for the solvers' tests, and a plain enumeration that shares no code with them."""

import itertools
import math
import random

from safetycalc.optimise import Problem
from safetycalc.sif import FunctionCase, assess_function
from safetycalc.sif.inputs import VOTES

RATES = ("lambda_dd", "lambda_du", "lambda_sd", "lambda_su")
ALL_VOTES = {"sensor": list(VOTES), "final_element": list(VOTES)}
FOUR_INTERVALS = [2190, 4380, 8760, 17520]


def device(name, rates_per_million_h, purchase, **changes):
    rates = {field: rate * 1e-6 for field, rate in zip(RATES, rates_per_million_h, strict=True)}
    prices = {"purchase": purchase, "install": 600, "maintenance_per_year": 240, "test": 60, "repair": 480}
    return {"name": name, **rates, **prices, **changes}


def lpg_input(**changes):
    plc = {"install": 10320, "maintenance_per_year": 960, "test": 240, "repair": 8000, "test_interval_h": 8760}
    return {
        "model": {"beta": 0.1, "beta_d": 0.1, "mttr_h": 8, "common_cause": "pds-2006"},
        "logic_solver": device("Safety PLC", (0.026, 0.006, 1.73, 1.73), 40000, **plc),
        "catalogue": {
            "sensor": [
                device("Smart transmitter", (0.048, 0.103, 0.265, 0.118), 4844),
                device("Conventional transmitter", (0.97, 0.93, 1.21, 0.95), 3206),
                device("Switch", (0.41, 3.7, 0.68, 6.13), 500),
            ],
            "final_element": [
                device("Air-operated valve", (0.84, 2.51, 0, 3.94), 6940),
                device("Hydraulic valve", (1.09, 4.35, 0, 3.17), 6400),
                device("Motor-operated valve", (0.79, 7.11, 0, 9.17), 6200),
            ],
        },
        "test_intervals_h": [8760],
        "economics": {"design": 3060, "startup": 1800, "discount_rate": 0.05, "life_years": 15, "trip_cost": 1e6},
        "functions": [{"demands_per_year": 0.00855, "accident_cost": 150e6, "max_pfd": 0.01}] * 9,
        **changes,
    }


def lpg(**changes):
    return Problem(**lpg_input(**changes))


def small_input(seed):
    """Two unlike functions with 196 designs each, and a random mix of the four couplings."""
    draw = random.Random(seed)

    def decades(low, high):
        return 10 ** draw.uniform(low, high)

    def devices(prefix):
        return [device(f"{prefix}{n}", [decades(-1, 0.7) for _ in RATES], draw.uniform(500, 9000)) for n in (1, 2)]

    def function():
        target = {"max_pfh": decades(-6, -5)} if draw.random() < 0.25 else {"max_pfd": decades(-2.4, -1.2)}
        return {
            "demands_per_year": decades(-3, 0),
            "accident_cost": decades(5, 8),
            "min_hft": int(draw.random() < 0.2),
            "min_hft_by_device": {"V1": 1} if draw.random() < 0.2 else {},
            "excluded_devices": ["S2"] if draw.random() < 0.2 else [],
            "unit": draw.choice("AB"),
            **target,
        }

    couplings = {
        "capital_budget": draw.uniform(75_000, 110_000),
        "max_device_models": draw.choice([2, 3]),
        "max_trips_per_year": decades(-1.3, -0.6),
        "one_interval_per_unit": True,
    }
    problem = lpg_input(
        catalogue={"sensor": devices("S"), "final_element": devices("V")},
        votes={"sensor": ["1oo1", "1oo2", "2oo2"], "final_element": ["1oo1", "1oo2"]},
        test_intervals_h=[2190, 17520],
        functions=[function(), function()],
        seed=seed,
        **{name: value for name, value in couplings.items() if draw.random() < 0.5},
    )
    problem["economics"].update(trip_cost=decades(3, 6), discount_rate=draw.choice([0, 0.08]))
    problem["logic_solver"]["vote"] = draw.choice(["1oo1", "1oo1", "1oo2"])
    return problem


def existing_plant_input(seed):
    """A small problem whose targets change with the test intervals, and some of whose devices are paid for."""
    problem, draw = small_input(seed), random.Random(-seed)
    problem["test_intervals_h"] = [2190, 17520, 35040]
    problem["votes"] = {"sensor": ["1oo1", "1oo2"], "final_element": ["1oo1", "1oo2"]}
    problem["catalogue"]["final_element"] = [each | {"test": 900} for each in problem["catalogue"]["final_element"]]
    problem["logic_solver"]["installed"] = draw.choice([0, 1, 2])
    for function in problem["functions"]:
        function["accident_cost"] = 10 ** draw.uniform(2, 5)
        function["installed"] = {
            "sensor": draw.choices(["S1", "S2"], k=draw.randrange(3)),
            "final_element": draw.choices(["V1", "V2"], k=draw.randrange(3)),
        }
        function["longer_intervals"] = [
            {
                "from_h": hours,
                "max_pfh": 10 ** draw.uniform(-6.3, -5),
                "min_hft": draw.choice([0, 0, 1]),
                "min_hft_by_device": {},
                "excluded_devices": draw.choice([[], [], ["V2"], ["S1", "S2"]]),
            }
            for hours in draw.choice([[17520], [35040], [17520, 35040], [5000]])
        ]
    return problem


def enumerate_plans(problem):
    """The (LCC, capital, expected loss) of every feasible plan."""
    economics, solver = problem["economics"], problem["logic_solver"]
    annuity = sum((1 + economics["discount_rate"]) ** -year for year in range(1, economics["life_years"] + 1))

    def subsystem(vote, devices, hours):
        channels = [{rate: d[rate] for rate in RATES} for d in devices]
        case = FunctionCase(subsystems=[dict(problem["model"], vote=vote, channels=channels, test_interval_h=hours)])
        result = assess_function(case)
        yearly = (d["maintenance_per_year"] + d["test"] * 8760 / hours for d in devices)
        repairs = (d["repair"] * 8760 * d[rate] for d in devices for rate in RATES)
        return {
            "pfd": result.pfd_avg,
            "pfh": result.pfh,
            "trips": result.spurious_trips_per_year,
            "capital": sum(d["purchase"] + d["install"] for d in devices),
            "upkeep": sum(yearly) + sum(repairs),
            "devices": devices,
            "names": {d["name"] for d in devices},
            "hft": int(vote[-1]) - int(vote[0]),
            "hours": hours,
        }

    logic = subsystem(solver["vote"], [solver] * int(solver["vote"][-1]), solver["test_interval_h"])
    sides = [
        [
            subsystem(vote, devices, hours)
            for vote in problem["votes"][role]
            for devices in itertools.combinations_with_replacement(problem["catalogue"][role], int(vote[-1]))
            for hours in problem["test_intervals_h"]
        ]
        for role in ("sensor", "final_element")
    ]

    def less_paid(part, paid_for):
        spare, capital = list(paid_for), 0
        for d in part["devices"]:
            if d["name"] in spare:
                spare.remove(d["name"])
            else:
                capital += d["purchase"] + d["install"]
        return part | {"capital": capital}

    logic = less_paid(logic, [solver["name"]] * solver.get("installed", 0))

    def allowed(part, target):
        needs = [target["min_hft"], *(target["min_hft_by_device"].get(name, 0) for name in part["names"])]
        return part["hft"] >= max(needs) and part["names"].isdisjoint(target["excluded_devices"])

    def designs(function):
        paid = [function.get("installed", {}).get(role, ()) for role in ("sensor", "final_element")]
        for pair in itertools.product(
            *([less_paid(part, own) for part in side] for side, own in zip(sides, paid, strict=True))
        ):
            longest = max(part["hours"] for part in (*pair, logic))
            target = [function, *(each for each in function.get("longer_intervals", ()) if each["from_h"] <= longest)][
                -1
            ]
            pfd = 1 - math.prod(1 - part["pfd"] for part in (*pair, logic))
            pfh = sum(part["pfh"] for part in (*pair, logic))
            within = pfd <= target.get("max_pfd", 1) and pfh <= target.get("max_pfh", 1)
            if within and all(allowed(part, target) for part in pair):
                accidents = pfh * 8760 if "max_pfh" in target else pfd * function["demands_per_year"]
                yield pair, accidents * function["accident_cost"], function["unit"]

    for plan in itertools.product(*map(designs, problem["functions"])):
        parts = [part for pair, _, _ in plan for part in pair]
        capital, upkeep, trips = (logic[key] + sum(p[key] for p in parts) for key in ("capital", "upkeep", "trips"))
        capital += economics["design"] + economics["startup"]
        if capital > problem.get("capital_budget", math.inf) or trips > problem.get("max_trips_per_year", math.inf):
            continue
        if len(set().union(*(part["names"] for part in parts))) > problem.get("max_device_models", math.inf):
            continue
        tested = {(unit, part["hours"]) for pair, _, unit in plan for part in pair}
        if problem.get("one_interval_per_unit") and len(tested) > len({unit for unit, _ in tested}):
            continue
        loss = sum(own for _, own, _ in plan)
        yield capital + annuity * (upkeep + economics["trip_cost"] * trips + loss), capital, loss
