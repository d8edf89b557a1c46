"""The figures of a whole function, with the working behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from safetycalc.bands import sil_of_pfd, sil_of_pfh
from safetycalc.base import Result, Step, Term
from safetycalc.sif.annex_b import annex_b_pfd
from safetycalc.sif.cautions import cautions
from safetycalc.sif.figures import figures_of
from safetycalc.sif.inputs import AnySubsystem, FunctionCase
from safetycalc.sif.kernel import in_series
from safetycalc.sif.steps import subsystem_steps

METHOD = "sif/1"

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
    return FunctionResult(
        pfd_avg=pfd,
        pfd_avg_iec=pfd_iec,
        pfh=pfh,
        spurious_trips_per_year=trips,
        sil_by_pfd=sil_of_pfd(pfd),
        sil_by_pfh=sil_of_pfh(pfh),
        subsystems=parts,
        steps=tuple(_steps(case, names, parts, (pfd, pfd_iec, pfh, trips))) if explain else (),
        warnings=tuple(caution for row in zip(names, case.subsystems, strict=True) for caution in cautions(*row)),
        method=METHOD,
    )


def _steps(
    case: FunctionCase, names: Sequence[str], parts: Sequence[SubsystemResult], totals: Sequence[float | None]
) -> Iterator[Step]:
    """Three for each group and each subsystem, and then the totals."""
    for name, subsystem, own in zip(names, case.subsystems, parts, strict=True):
        yield from subsystem_steps(name, subsystem, (own.pfd_avg, own.pfh, own.spurious_trips_per_year))
    for (field, label, formula, unit), value in zip(_TOTALS, totals, strict=True):
        if value is not None:
            terms = [Term(name, getattr(part, field), unit) for name, part in zip(names, parts, strict=True)]
            yield Step(label, formula, value, unit, tuple(terms))


def _subsystem_results(subsystems: Sequence[AnySubsystem]) -> tuple[SubsystemResult, ...]:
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
