"""Residual risk in `safetycalc`, for 2,000 barriers, 5,000 scenarios and a year of 2,000 outages."""

import random
from itertools import pairwise
from typing import Any

from benchmarks.harness import Bench
from safetycalc.catalogue import calculation
from safetycalc.layer import LayerCase, live_pfd
from safetycalc.residual import ResidualCase, residual_risk
from safetycalc.residual.protection import Protection


def plant(barriers: int, scenarios: int) -> dict[str, Any]:
    """Each barrier is out once, for 12 hours on average. Each scenario has two causes, with three barriers each."""
    draw = random.Random(1)
    names = [f"B-{number}" for number in range(barriers)]
    outages = {name: (start := draw.uniform(0, 8760), min(start + draw.expovariate(1 / 12), 8760)) for name in names}
    out: dict[str, float] = {}
    periods = []
    changes = sorted((hour, name) for name in names for hour in outages[name])
    for (hour, name), (until, _) in pairwise(changes):
        if not out.pop(name, None):
            out[name] = 1
        if out:
            periods.append({"hours": until - hour, "pfds": dict(out)})

    def cause() -> dict[str, Any]:
        return {"frequency_per_year": 0.1, "barriers": draw.sample(names, 3), "modifiers": [0.5]}

    return {
        "barriers": [{"name": name, "pfd": draw.choice([0.1, 0.01])} for name in names],
        "hazards": [{"tolerable_per_year": 1e-4, "causes": [cause(), cause()]} for _ in range(scenarios)],
        "periods": periods,
        "planned": dict.fromkeys(names[:2], 1),
    }


def run(bench: Bench) -> None:
    given = plant(bench.sized(2000), bench.sized(5000))
    case = ResidualCase(**given)
    protection = Protection(case.barriers, case.hazards)
    year = protection.over_the_year(case.periods)
    record = {"claimed_pfd": 0.01, "tests": 9, "failures": 1, "test_interval_years": 1, "years_since_test": 0.5}
    for label, work, target in (
        (
            "The live PFD of every barrier",
            lambda: [live_pfd(LayerCase(**record), explain=False) for _ in case.barriers],
            300,
        ),
        (
            "A bypass answer, from plain data, with no steps",
            lambda: residual_risk(ResidualCase(**given), explain=False),
            300,
        ),
        ("A further bypass answer for the same plant", lambda: protection.plan(given["planned"], year, 0.1), 10),
        ("All of `calc residual-risk`, with every step", lambda: calculation("residual-risk").answer(given), 3000),
    ):
        bench.report(label, bench.time(work, repeat=5).seconds * 1000, "ms", target=target)
