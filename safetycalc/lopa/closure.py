"""The risk that is left as designed, with each SIF in place, and whether that closes a scenario's gap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from safetycalc.bands import TOLERABLE, decades
from safetycalc.base import Step, Term
from safetycalc.lopa.data import Function, LopaData, Scenario
from safetycalc.lopa.hazards import Credit, Hazard, Path, hazards_of
from safetycalc.lopa.scenario import Assessment

State = Literal["incomplete", "open", "short", "unverified", "proposed", "closed", "tolerable"]
# In these states a scenario needs no further protection to be thought of.
SETTLED: tuple[State, ...] = ("proposed", "closed", "tolerable")


@dataclass(frozen=True, slots=True)
class Closure:
    """One scenario with its SIF in place. `ratio` is its frequency over the tolerable one, for the worst receptor.

    There is none while the scenario is incomplete or its SIF has no figure. `why` says what holds that SIF back.
    """

    state: State
    ratio: float | None = None
    per_year: float | None = None
    sif: str = ""
    why: str = ""


@dataclass(frozen=True, slots=True)
class Summed:
    """The scenarios of one event together, for the worst receptor. `ratio` is None while that of one is."""

    event: str
    scenarios: tuple[str, ...]
    ratio: float | None = None
    receptor: str = ""


def is_tolerable(ratio: float) -> bool:
    return decades(ratio) <= 0


def closure_of(data: LopaData, scenario: Scenario, installed: Assessment) -> Closure:
    """ratio = RRF × the PFD of the SIF that the scenario sizes.

    A SIF closes a scenario only if it meets its whole target: one that ten scenarios share may be enough for each of
    them alone, and too little for their sum.

    >>> from safetycalc.lopa.data import Achieved, Cause, Receptor
    >>> from safetycalc.lopa.scenario import assess
    >>> overfill = Scenario("s", "Overfill", (Receptor("people", 1e-4),), (Cause("c", "Loop fails", 2e-3),), (), "f")
    >>> data = LopaData((overfill,), {"f": Function("f", "SIF-1", achieved=Achieved(0.01, meets_target=True))})
    >>> closure = closure_of(data, overfill, assess(overfill))
    >>> closure.state, round(closure.ratio, 6)
    ('closed', 0.2)
    """
    if installed.rrf is None or installed.mitigated_per_year is None:
        return Closure("incomplete")
    function = data.functions.get(scenario.function or "")
    pfd, name = sized_pfd(function), function.name if function else ""
    ratio, per_year = (None, None) if pfd is None else (installed.rrf * pfd, installed.mitigated_per_year * pfd)
    if installed.band == TOLERABLE:
        return Closure("tolerable", ratio, per_year, name)
    if function is None or function.state == "removed":
        return Closure("open", ratio, per_year, name, f"{name} has been removed." if function else "")
    achieved = function.achieved
    if achieved is None or achieved.meets_target is None or ratio is None:
        return Closure("unverified", ratio, per_year, name, achieved.why if achieved else "")
    if not (achieved.meets_target and is_tolerable(ratio)):
        return Closure("short", ratio, per_year, name, achieved.why)
    return Closure("closed" if function.state == "installed" else "proposed", ratio, per_year, name)


def sized_pfd(function: Function | None) -> float | None:
    """1 where there is no SIF, or it has been removed. None while it has no figure."""
    if function is None or function.state == "removed":
        return 1.0
    return function.achieved.pfd if function.achieved else None


def designed_pfd(credit: Credit) -> float | None:
    """What an IPL claims, or what the design of the sized SIF reaches."""
    return credit.layer.pfd if credit.layer else sized_pfd(credit.function)


def lacks(hazard: Hazard) -> tuple[str, ...]:
    """Why a hazard has no figure as designed."""
    sized = (credit for path in hazard.paths for credit in path.credits if credit.layer is None)
    undesigned = (f"the figure of {each.name}" for each in sized if designed_pfd(each) is None)
    return (*hazard.missing, *dict.fromkeys(undesigned))


def designed_ratio(hazard: Hazard) -> float | None:
    if lacks(hazard) or not hazard.tolerable_per_year:
        return None
    return hazard.frequency(_known_pfd) / hazard.tolerable_per_year


def _known_pfd(credit: Credit) -> float:
    pfd = designed_pfd(credit)
    assert pfd is not None
    return pfd


def summed(data: LopaData, group: Sequence[Scenario]) -> Summed:
    """For scenarios that end in one event."""
    event, ids = group[0].event, tuple(each.id for each in group)
    found = hazards_of(data, group)
    ratios = {each.receptor: ratio for each in found if (ratio := designed_ratio(each)) is not None}
    if len(ratios) < len(found):
        return Summed(event, ids)
    receptor = max(ratios, key=ratios.__getitem__)
    return Summed(event, ids, ratios[receptor], receptor)


def explain_designed(hazard: Hazard) -> tuple[Step, ...]:
    """The working of `designed_ratio`."""
    if lacking := lacks(hazard):
        return (Step("Incomplete", "It lacks " + "; ".join(lacking), None),)
    return explain_ratio(hazard, "As designed", lambda credit: (_known_pfd(credit), _source(credit)))


def explain_ratio(hazard: Hazard, label: str, pfd_of: Callable[[Credit], tuple[float, str]]) -> tuple[Step, ...]:
    """The working of a complete hazard's f / tolerable. `pfd_of` gives each credit's PFD and its source."""
    assert hazard.tolerable_per_year
    parts = [_path_step(hazard, path, pfd_of) for path in hazard.paths]
    frequency = hazard.frequency(lambda credit: pfd_of(credit)[0])
    terms = (
        Term("Σ over initiating events", frequency, "per year"),
        Term("TMEL", hazard.tolerable_per_year, "per year"),
    )
    ratio = frequency / hazard.tolerable_per_year
    return (*parts, Step(f"{label} ({hazard.receptor})", "frequency / TMEL", ratio, "× TMEL", terms))


def _path_step(hazard: Hazard, path: Path, pfd_of: Callable[[Credit], tuple[float, str]]) -> Step:
    terms, frequency = [Term("Frequency", path.cause.frequency_per_year, "per year", path.cause.source)], 1.0
    for credit in path.credits:
        pfd, source = pfd_of(credit)
        terms.append(Term(credit.name, pfd, "", source))
        frequency *= pfd
    terms += [Term(each.name, each.value, "", each.source) for each in path.modifiers]
    if path.weight != 1:
        terms.append(Term("Weight", path.weight, "", "The event's lowest TMEL over this scenario's own"))
    label = (path.cause.text or "Initiating event") + (f" → {path.scenario.title}" if hazard.scenarios[1:] else "")
    return Step(
        label, "frequency × Π PFDs × Π modifiers", frequency * path.unguarded_per_year, "per year", tuple(terms)
    )


def _source(credit: Credit) -> str:
    if credit.layer:
        return credit.layer.source
    achieved = credit.function.achieved if credit.function else None
    high_demand = achieved is not None and achieved.high_demand
    return "The PFH of its design × 8760 / its demands a year" if high_demand else "The PFD of its design"
