"""The figures of a whole function, with the working behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from safetycalc.bands import sil_of_pfd, sil_of_pfh
from safetycalc.base import Caution, Result, Step, Term
from safetycalc.sif.annex_b import annex_b_pfd
from safetycalc.sif.inputs import FunctionCase, Subsystem
from safetycalc.sif.kernel import common_cause_factor, figures_of, in_series
from safetycalc.sif.plausibility import doubt_about_rate

METHOD = "sif/1"

_RATE_NAMES = {"lambda_du": "λDU", "lambda_dd": "λDD", "lambda_su": "λSU", "lambda_sd": "λSD"}
_TOTALS = (
    ("pfd_avg", "PFD average", "1 − Π(1 − PFD of each subsystem)", ""),
    ("pfd_avg_iec", "PFD by annex B", "Σ simplified PFD of each subsystem", ""),
    ("pfh", "PFH", "Σ PFH of each subsystem", "per hour"),
    ("spurious_trips_per_year", "Spurious trips", "Σ trips of each subsystem", "per year"),
)


@dataclass(frozen=True, slots=True)
class SubsystemResult:
    """`pfd_common` is what common cause alone would give. A share is of the sum over the function's subsystems."""

    vote: str
    pfd_avg: float
    pfd_avg_iec: float | None
    pfd_common: float
    pfh: float
    spurious_trips_per_year: float
    pfd_share: float
    pfh_share: float


@dataclass(frozen=True, kw_only=True)
class FunctionResult(Result):
    """The SILs are those that the figures alone reach; `judge` adds architecture and systematic capability."""

    pfd_avg: float
    pfd_avg_iec: float | None
    pfh: float
    spurious_trips_per_year: float
    sil_by_pfd: int
    sil_by_pfh: int
    subsystems: tuple[SubsystemResult, ...]


def assess_function(case: FunctionCase, names: Sequence[str] = (), *, explain: bool = True) -> FunctionResult:
    """Average PFD, PFH and spurious trips of subsystems in series.

    `names` label the subsystems in the working. Without `explain` there are no steps, which is quicker.
    PFD = 1 − Π(1 − each subsystem's average). PFH, trips and the annex B figures add.
    One valve, tested yearly, is a little under λT/2 = 0.01095:

    >>> valve = {"vote": "1oo1", "channels": [{"lambda_du": 2.5e-6}], "test_interval_h": 8760}
    >>> result = assess_function(FunctionCase(subsystems=[valve]))
    >>> round(result.pfd_avg, 5), round(result.pfd_avg_iec, 5), result.sil_by_pfd
    (0.01089, 0.01097, 1)
    """
    names = names or [f"Subsystem {number}" for number in range(1, len(case.subsystems) + 1)]
    parts = _subsystem_results(case.subsystems)
    pfd = float(in_series(*(part.pfd_avg for part in parts)))
    pfh = sum(part.pfh for part in parts)
    trips = sum(part.spurious_trips_per_year for part in parts)
    simplified = [part.pfd_avg_iec for part in parts if part.pfd_avg_iec is not None]
    pfd_iec = sum(simplified) if len(simplified) == len(parts) else None
    result = FunctionResult(
        pfd_avg=pfd,
        pfd_avg_iec=pfd_iec,
        pfh=pfh,
        spurious_trips_per_year=trips,
        sil_by_pfd=sil_of_pfd(pfd),
        sil_by_pfh=sil_of_pfh(pfh),
        subsystems=parts,
        steps=(),
        warnings=tuple(caution for row in zip(names, case.subsystems, strict=True) for caution in _cautions(*row)),
        method=METHOD,
    )
    return replace(result, steps=tuple(_steps(case, names, result))) if explain else result


def _steps(case: FunctionCase, names: Sequence[str], result: FunctionResult) -> Iterator[Step]:
    """Three for each subsystem, and then the totals."""
    for row in zip(names, case.subsystems, result.subsystems, strict=True):
        yield from _subsystem_steps(*row)
    for field, label, formula, unit in _TOTALS:
        if (value := getattr(result, field)) is not None:
            parts = zip(names, result.subsystems, strict=True)
            yield Step(
                label, formula, value, unit, tuple(Term(name, getattr(part, field), unit) for name, part in parts)
            )


def _subsystem_results(subsystems: Sequence[Subsystem]) -> tuple[SubsystemResult, ...]:
    figures = [figures_of(subsystem) for subsystem in subsystems]
    pfd_sum, pfh_sum = sum(float(f.pfd) for f in figures), sum(float(f.pfh) for f in figures)
    return tuple(
        SubsystemResult(
            vote=subsystem.vote,
            pfd_avg=float(own.pfd),
            pfd_avg_iec=annex_b_pfd(subsystem),
            pfd_common=float(own.pfd_common),
            pfh=float(own.pfh),
            spurious_trips_per_year=float(own.trips_per_year),
            pfd_share=float(own.pfd) / pfd_sum if pfd_sum else 0.0,
            pfh_share=float(own.pfh) / pfh_sum if pfh_sum else 0.0,
        )
        for subsystem, own in zip(subsystems, figures, strict=True)
    )


def _subsystem_steps(name: str, subsystem: Subsystem, part: SubsystemResult) -> tuple[Step, Step, Step]:
    """The working of a subsystem's PFD, PFH and spurious trips."""
    vote = subsystem.voting
    dangerous = (*_rate_terms(subsystem, "lambda_du", "lambda_dd"), *_model_terms(subsystem))
    safe = (*_rate_terms(subsystem, "lambda_su", "lambda_sd"), Term("MTTR", subsystem.mttr_h, "h"))
    if vote.fault_tolerance:
        pfd = f"average of q_c + (1 − q_c)·P(more than {vote.fault_tolerance} of {vote.channels} channels down)"
        pfd += "; a channel's q = 1 − exp(−(1 − β)·λDU·hidden(t) − (1 − βD)·λDD·MTTR), and q_c has C·β·G(λ) instead"
        pfh = f"C·β·G(λDU) + Σ (1 − β)·λDU·average P(exactly {vote.fault_tolerance} of the others down)"
    else:
        pfd, pfh = "average of 1 − exp(−Σ λDU·hidden(t) − Σ λDD·MTTR)", "Σ λDU"
    if vote.needed > 1:
        trips = f"8760·(C·β·G(λS) + Σ (1 − β)·λS·P(exactly {vote.needed - 1} of the others tripped))"
        safe = (*safe, Term("β", subsystem.beta))
    else:
        trips = "8760·Σ λS·P(no other channel has tripped)"
    return (
        Step(f"{name} ({vote}): PFD", pfd, part.pfd_avg, "", dangerous),
        Step(f"{name} ({vote}): PFH", pfh, part.pfh, "per hour", dangerous),
        Step(f"{name} ({vote}): spurious trips", trips, part.spurious_trips_per_year, "per year", safe),
    )


def _rate_terms(subsystem: Subsystem, *fields: str) -> Iterator[Term]:
    channels = subsystem.channels if len(set(subsystem.channels)) > 1 else subsystem.channels[:1]
    for number, channel in enumerate(channels, 1):
        which = f" of channel {number}" if len(channels) > 1 else ""
        for field in fields:
            yield Term(_RATE_NAMES[field] + which, getattr(channel, field), "per hour")


def _model_terms(subsystem: Subsystem) -> Iterator[Term]:
    if subsystem.channels_down:
        yield Term("Channels down", ", ".join(str(index + 1) for index in sorted(set(subsystem.channels_down))))
    yield Term("hidden(t)", None, source=_hidden_time(subsystem))
    yield Term("Proof-test interval", subsystem.test_interval_h, "h")
    yield Term("MTTR", subsystem.mttr_h, "h")
    yield Term("MRT", subsystem.repair_after_test_h, "h")
    if subsystem.proof_test_coverage < 1:
        yield Term("Proof-test coverage", subsystem.proof_test_coverage)
        yield Term("Mission time", subsystem.mission_h, "h")
    if subsystem.partial_test_coverage:
        yield Term("Partial-test coverage", subsystem.partial_test_coverage)
        yield Term("Partial-test interval", subsystem.partial_test_interval_h, "h")
    if subsystem.voting.fault_tolerance:
        yield Term("β", subsystem.beta)
        if subsystem.beta_d is not None:
            yield Term("βD", subsystem.beta_d)
        yield Term("C", common_cause_factor(subsystem.common_cause, subsystem.voting), source=subsystem.common_cause)


def _hidden_time(subsystem: Subsystem) -> str:
    proof, partial = subsystem.proof_test_coverage, subsystem.partial_test_coverage
    shares = {"(t mod T_partial)": partial, "(t mod T)": proof - partial, "t": 1 - proof}
    return " + ".join([*(f"{share:.4g}·{time}".removeprefix("1·") for time, share in shares.items() if share), "MRT"])


def _cautions(name: str, subsystem: Subsystem) -> Iterator[Caution]:
    if subsystem.is_defeated:
        yield Caution("defeated", f"{name}: too many channels are down for it to act. Its PFD is 1, and PFH is void.")
    for channel in dict.fromkeys(subsystem.channels):
        for field, symbol in _RATE_NAMES.items():
            if doubt := doubt_about_rate(getattr(channel, field)):
                yield Caution("implausible-rate", f"{name}: {symbol} of {doubt}")
    if any(channel.lambda_du == 0 for channel in subsystem.channels):
        yield Caution("no-hidden-failures", f"{name}: a λDU of 0 claims that a channel never fails unnoticed.")
    if subsystem.voting.fault_tolerance and subsystem.beta == 0:
        yield Caution("no-common-cause", f"{name}: a β of 0 claims that the channels never fail together.")
    if subsystem.test_interval_h < 24:
        hours = subsystem.test_interval_h
        yield Caution("short-interval", f"{name}: a proof test every {hours:g} h is unusual. Is it in years or months?")
    if subsystem.partial_test_coverage and (subsystem.partial_test_interval_h or 0) >= subsystem.test_interval_h:
        yield Caution("rare-partial-test", f"{name}: partial tests are no more frequent than proof tests.")
    if subsystem.averaged_over_h(subsystem.test_interval_h) < subsystem.test_interval_h:
        yield Caution("short-mission", f"{name}: the mission ends before the first proof test. Is it in hours?")
