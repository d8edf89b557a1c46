"""One function in `safetycalc`, beside PyPFD if that is installed (`pip install PyPFD`), and a plant's functions."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from typing import Any

from benchmarks.harness import Bench
from safetycalc.sif import FunctionCase, FunctionResult, assess_function, timeline
from safetycalc.sif.figures import forget_figures
from safetycalc.sif.inputs import VOTES
from safetycalc.sif.verdict import DesignCase, VerificationCase, verify

MONTH_H = 730
MTTR_H = 8
BETA, BETA_D = 0.1, 0.05
CALLS = 200


def device(du: float) -> dict[str, Any]:
    return {"lambda_du": du, "lambda_dd": du / 2, "lambda_su": du, "systematic_capability": 3}


def group(vote: str, *rates: float, **model: float) -> dict[str, Any]:
    channels = [device(du) for du in rates]
    return {"vote": vote, "channels": channels, "test_interval_h": 8760, "beta": BETA, "beta_d": BETA_D, **model}


IMPERFECT = {"proof_test_coverage": 0.9, "mission_h": 131_400}
STROKED = {"partial_test_coverage": 0.6, "partial_test_interval_h": MONTH_H, **IMPERFECT}
FUNCTIONS = {
    "2oo3, 1oo1, 1oo2": [group("2oo3", 1e-7), group("1oo1", 6e-9), group("1oo2", 2.5e-6)],
    "mixed devices, imperfect tests, monthly strokes for 15 years": [
        group("2oo3", 1e-7, 9e-7, 3.7e-6, **IMPERFECT),
        group("1oo1", 6e-9, **IMPERFECT),
        group("1oo2", 2.5e-6, 4.4e-6, **STROKED),
    ],
}


def chain(*parts: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"parts": parts}]


LOOP = chain(device(4e-7), device(5e-8), device(2e-8))
VALVE = device(2.5e-6) | {"proof_test_coverage": 0.7, "partial_test_coverage": 0.6}
NESTED = [
    {
        "vote": "1oo2",
        "beta": 0.02,
        "mission_h": 131_400,
        "groups": [
            group("2oo3", proof_test_coverage=0.9) | {"channels": LOOP},
            group("1oo2", proof_test_coverage=0.9, test_interval_h=17_520) | {"channels": LOOP},
        ],
    },
    group("1oo1", 6e-9, **IMPERFECT),
    group("1oo2", partial_test_interval_h=MONTH_H, **IMPERFECT)
    | {"channels": chain(device(6e-7), device(4e-7), VALVE) * 2},
]


def run(bench: Bench) -> None:
    for name, subsystems in FUNCTIONS.items():
        case = {"subsystems": subsystems, "target": {"sil": 2}}
        seconds = each_call_s(bench, partial(lambda given: verify(VerificationCase(**given)), case))
        bench.report(f"Validate and verify one function ({name})", seconds * 1000, "ms", target=1)
    seconds = each_call_s(
        bench, lambda: verify(DesignCase.model_validate({"subsystems": NESTED, "target": {"sil": 2}}))
    )
    bench.report("The same with groups, chains and monthly strokes for 15 years", seconds * 1000, "ms", target=3)
    if find_spec("PyPFD"):
        compare_with_pypfd(bench, import_module("PyPFD"))
    bench.django()
    import_module("benchmarks.sis_plant").measure(bench)


def each_call_s(bench: Bench, work: Callable[[], object]) -> float:
    def calls() -> None:
        for _ in range(CALLS):
            # Each call lays out its own sample points, as the first call with a test regime does.
            timeline._remembered_samples.cache_clear()
            forget_figures()
            work()

    return bench.time(calls, repeat=5).seconds / CALLS


def ours(vote: str, du: float, months: int, **model: float) -> FunctionResult:
    subsystem = {"vote": vote, "channels": [{"lambda_du": du, "lambda_dd": du / 2}], "beta": BETA, "beta_d": BETA_D}
    return assess_function(FunctionCase(subsystems=(subsystem | {"test_interval_h": months * MONTH_H} | model,)))


def markov_cases(pypfd: Any, du: float) -> Iterator[tuple[str, Callable[[], FunctionResult], Callable[[], float]]]:
    """PyPFD has two Markov models. Both mend a failure the moment that a test finds it, so MRT is 0 here."""

    def theirs(model: dict[str, Any], tests: dict[str, int]) -> float:
        matrices, hours = [model[name] for name in tests], [months * MONTH_H for months in tests.values()]
        return float(pypfd.markov_cal_Ntest(model["transitionM"], model["safeVector"], matrices, hours)["pfdavg"])

    single = pypfd.markovMatrixDict_1oo1_2pt(du, 0.6, 0.3, MTTR_H, du / 2)
    pair = pypfd.markovMatrixDict_1oo2(du, du / 2, 0, 0, BETA, BETA_D, MTTR_H)
    stroked = {"testM_pt1": 1, "testM_pt2": 12, "testM": 180}
    yield "1oo1", partial(ours, "1oo1", du, 12, mrt_h=0), partial(theirs, single, {"testM": 12})
    yield "1oo2", partial(ours, "1oo2", du, 12, mrt_h=0), partial(theirs, pair, {"testM": 12})
    yield "1oo1 with partial tests", partial(ours, "1oo1", du, 12, mrt_h=0, **STROKED), partial(theirs, single, stroked)


def compare_with_pypfd(bench: Bench, pypfd: Any) -> None:
    for name, our, their in markov_cases(pypfd, 2.5e-6):
        ratio = bench.time(their, repeat=3).seconds / each_call_s(bench, our)
        bench.report(f"Times as fast as PyPFD's Markov model, {name}", ratio, "×", target=10, at_least=True)
    cases = [case for du in (1e-7, 2.5e-6, 2.5e-5) for case in markov_cases(pypfd, du)]
    worst = max(abs(their() / our().pfd_avg - 1) for _, our, their in cases)
    bench.report(f"Largest difference from PyPFD's Markov model, {len(cases)} cases", 100 * worst, "%")

    # PyPFD's general formula has N! where annex B has N!/(M − 1)!. The two are equal only for M of 1 or 2.
    differences: dict[bool, list[float]] = {True: [], False: []}
    for vote, du, months in product(VOTES.values(), (1e-7, 2.5e-6, 2.5e-5), (3, 12, 48)):
        simplified = pypfd.pfd_RBD_avg_MooN(*vote, du, du / 2, BETA, BETA_D, months, MTTR_H)
        differences[2 < vote.needed < vote.channels].append(
            abs(simplified / (ours(str(vote), du, months).pfd_avg_iec or 0) - 1)
        )
    for votes, found in (("1ooN, 2ooN and NooN", differences[False]), ("other votes", differences[True])):
        bench.report(f"Largest difference from PyPFD's annex B formula, {votes}", 100 * max(found), "%")
