"""Both solvers on the LPG problem and on 100 different functions, beside pymoo's stock GA."""

import random
import statistics
import time
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling

from benchmarks.harness import Bench
from safetycalc.optimise import Problem, optimise
from safetycalc.optimise.appraisal import appraise, fit, subsystem_of, verified
from safetycalc.optimise.costs import annuity_factor, device_capital, device_upkeep_per_year, loss_per_failure
from safetycalc.optimise.hardware import ROLES, Slot, devices_in
from safetycalc.optimise.results import Progress
from safetycalc.sif import FunctionCase, assess_function
from safetycalc.sif.inputs import VOTES
from tests.optimisation.problems import ALL_VOTES, FOUR_INTERVALS, lpg

STOCK_GENERATIONS = 200


def run(bench: Bench) -> None:
    lpg_problem = lpg(votes=ALL_VOTES, test_intervals_h=FOUR_INTERVALS)
    _lpg(bench, lpg_problem)
    _many_functions(bench)
    _against_stock(bench, lpg_problem)


def _changed(problem: Problem, **changes: Any) -> Problem:
    verified.cache_clear()
    subsystem_of.cache_clear()
    return problem.model_copy(update=changes)


def _lpg(bench: Bench, problem: Problem) -> None:
    exact = bench.time(lambda: optimise(_changed(problem, solver="exact")), repeat=3)
    bench.report("LPG, 21 votes, 4 intervals: exact", exact.seconds, "s", target=1)
    seeds = range(bench.sized(20))
    for label, budget in (("LPG", None), ("LPG within a budget of 300,000", 300_000)):
        runs = [bench.time(lambda s=s, b=budget: optimise(_changed(problem, seed=s, capital_budget=b))) for s in seeds]  # type: ignore[misc]
        close = sum(run.result.solver == "genetic" and run.result.gap <= 0.001 for run in runs)
        bench.report(f"{label}: genetic, slowest seed", max(run.seconds for run in runs), "s", target=10)
        bench.report(f"{label}: of {len(runs)} seeds, within 0.1 %", close, "", 0.95 * len(runs), at_least=True)
    whole = bench.time(lambda: optimise(_changed(problem, front=True, sensitivity=True)))
    bench.report("LPG: genetic, with the front and six sensitivity runs", whole.seconds, "s")


def different_functions(count: int, seed: int = 0) -> Problem:
    """Unlike functions in five units, with a budget a third of the way from the least capital to the unbound best."""
    draw = random.Random(seed)
    functions = [
        {
            "demands_per_year": 10 ** draw.uniform(-3, -0.5),
            "accident_cost": 10 ** draw.uniform(6, 8.5),
            "max_pfd": 10 ** draw.uniform(-3, -1),
            "min_hft": int(draw.random() < 0.2),
            "unit": f"Unit {index % 5}",
        }
        for index in range(count)
    ]
    problem = lpg(votes=ALL_VOTES, test_intervals_h=FOUR_INTERVALS, functions=functions)
    least = optimise(_changed(problem, capital_budget=0.0)).obstacles[0].reached
    most = optimise(_changed(problem, solver="exact")).capital
    assert least and most
    return _changed(problem, capital_budget=least + (most - least) / 3)


def _many_functions(bench: Bench) -> None:
    problem = different_functions(count := bench.sized(100))
    label = f"{count} different functions, binding budget"
    exact = bench.time(lambda: optimise(_changed(problem, solver="exact")))
    genetic = bench.time(lambda: optimise(_changed(problem)))
    bench.report(f"{label}: exact", exact.seconds, "s")
    bench.report(f"{label}: genetic", genetic.seconds, "s", target=60)
    bench.report(f"{label}: gap to the optimum", 100 * genetic.result.gap, "%", target=0.5)
    trips = exact.result.plan.spurious_trips_per_year
    couplings = {"max_device_models": 3, "max_trips_per_year": 0.9 * trips, "one_interval_per_unit": True}
    coupled = bench.time(lambda: optimise(_changed(problem, **couplings)))
    bench.report(f"{count} functions, all four couplings: genetic", coupled.seconds, "s")
    if coupled.result.feasible:
        bench.report(f"{count} functions, all four couplings: above the bound", 100 * coupled.result.gap, "%")
    bench.report("Peak memory", bench.peak_memory_mb(), "MB", target=500)


class StockProblem(ElementwiseProblem):
    """The plain encoding: each subsystem has a vote, an interval and six devices, of which the first N count."""

    def __init__(self, problem: Problem) -> None:
        self.design, count = problem, len(problem.functions)
        sizes = [[len(problem.allowed_votes(r)), len(problem.intervals), *[len(problem.devices(r))] * 6] for r in ROLES]
        highest = np.tile(np.ravel(sizes) - 1, count)
        super().__init__(n_var=len(highest), n_obj=1, n_ieq_constr=count, xl=0, xu=highest, vtype=int)
        self.annuity = annuity_factor(problem.economics.discount_rate, problem.economics.life_years)
        solver = problem.logic_solver
        self.logic = subsystem_of(problem.model, "1oo1", (solver,), solver.test_interval_h)

    def decode(self, genes: Any) -> list[list[Any]]:
        problem = self.design
        designs: list[list[Any]] = []
        for pair in np.reshape(genes, (-1, 2, 8)).astype(int).tolist():
            designs.append([])
            for role, (vote_index, interval, *devices) in zip(ROLES, pair, strict=True):
                vote = problem.allowed_votes(role)[vote_index]
                chosen = [problem.devices(role)[device] for device in devices[: VOTES[vote].channels]]
                designs[-1].append(fit(problem, Slot(role=role), vote, chosen, problem.intervals[interval]))
        return designs

    def _evaluate(self, genes: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        """What all designs share is left out of the cost, as it changes no choice."""
        out["F"], out["G"] = 0.0, []
        for function, design in zip(self.design.functions, self.decode(genes), strict=True):
            result = assess_function(FunctionCase(subsystems=(self.logic, *(part.subsystem for part in design))))
            channels = [
                (device, part.subsystem.test_interval_h) for part in design for device in devices_in(*part.devices)
            ]
            yearly = sum(device_upkeep_per_year(*channel) for channel in channels)
            yearly += self.design.economics.trip_cost * result.spurious_trips_per_year
            yearly += loss_per_failure(function) * result.pfd_avg
            out["F"] += sum(device_capital(device) for device, _ in channels) + self.annuity * yearly
            out["G"].append(result.pfd_avg / function.limit - 1)


def _against_stock(bench: Bench, problem: Problem) -> None:
    """Times are CPU seconds until the stock GA's best cost is first reached, with set-up counted on both sides."""
    start, stock = time.process_time(), StockProblem(problem)
    # The operators and settings of pymoo's own guide to discrete variables.
    integers = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(sampling=IntegerRandomSampling(), crossover=SBX(**integers), mutation=PM(**integers))
    algorithm.setup(stock, termination=("n_gen", bench.sized(STOCK_GENERATIONS)), seed=1)
    record, stock_seconds = (np.inf, np.inf), 0.0
    while algorithm.has_next():
        algorithm.next()
        best = algorithm.opt[0]
        if (best.CV[0], best.F[0]) < record:
            record, stock_seconds = (best.CV[0], best.F[0]), time.process_time() - start
    cost = appraise(problem, stock.decode(algorithm.opt[0].X)).lcc
    optimum = optimise(_changed(problem, solver="exact")).lcc or np.nan
    ours = statistics.median(_seconds_to_reach(_changed(problem, seed=seed), cost) for seed in range(5))
    bench.report(f"Stock GA, {algorithm.evaluator.n_eval:,} plans: above the optimum", 100 * (cost / optimum - 1), "%")
    bench.report("Stock GA: time to its best cost", stock_seconds, "s")
    bench.report("Our GA: time to that cost", ours, "s")
    bench.report("Sooner by", stock_seconds / ours, "times", target=50, at_least=True)


def _seconds_to_reach(problem: Problem, cost: float) -> float:
    start, reached = time.process_time(), [np.inf]

    def watch(progress: Progress) -> None:
        if progress.history and (progress.history[-1].best or np.inf) <= cost * (1 + 1e-9):
            reached.append(time.process_time() - start)

    optimise(problem, watch)
    return min(reached)
