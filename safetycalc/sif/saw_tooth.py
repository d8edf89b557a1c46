"""PFD(t) of a whole function, as points to plot."""

import math

import numpy as np

from safetycalc.sif.figures import pfd_at
from safetycalc.sif.inputs import AnySubsystem, FunctionCase, GroupVote, intervals_of
from safetycalc.sif.kernel import in_series
from safetycalc.sif.timeline import Floats, edges_h

_CYCLES = 3
_MAX_TEETH = 20_000
_MAX_POINTS = 800
# Close together just after a test, where a logarithmic axis bends the line most; never on a test itself.
_ALONG_A_TOOTH = np.array([1e-6, 0.004, 0.015, 0.04, 0.09, 0.17, 0.3, 0.5, 0.75, 1 - 1e-6])


def saw_tooth(case: FunctionCase) -> tuple[Floats, Floats]:
    """Hours, and the PFD at each: over the longest mission time, or over three of the longest test intervals.

    >>> valve = {"vote": "1oo1", "channels": [{"lambda_du": 1e-6}], "test_interval_h": 1000, "mttr_h": 0}
    >>> hours, pfd = saw_tooth(FunctionCase(subsystems=[valve]))
    >>> round(hours[-1]), f"{pfd.max():.2e}"
    (3000, '9.99e-04')
    """
    span_h = max(map(_shown_h, case.subsystems))
    edges = np.unique(np.concatenate([[span_h], *(_tests_h(each, span_h) for each in case.subsystems)]))
    along = _ALONG_A_TOOTH if len(edges) * len(_ALONG_A_TOOTH) <= _MAX_POINTS else _ALONG_A_TOOTH[[0, 5, -1]]
    hours = (edges[:-1, None] + np.diff(edges)[:, None] * along).ravel()
    pfd = in_series(*(pfd_at(subsystem, hours) for subsystem in case.subsystems))
    keep = _peaks_and_troughs(pfd)
    return hours[keep], pfd[keep]


def _shown_h(subsystem: AnySubsystem) -> float:
    has_mission = isinstance(subsystem, GroupVote) or subsystem.extreme_coverages[0] < 1
    return subsystem.span_h * (1 if has_mission else _CYCLES)


def _tests_h(subsystem: AnySubsystem, span_h: float) -> Floats:
    cycle = edges_h(intervals_of(subsystem), subsystem.span_h)[:-1]
    cycles = math.ceil(span_h / subsystem.span_h)
    stride = math.ceil(cycles * len(cycle) / _MAX_TEETH)
    tests = (np.arange(0, cycles, stride, dtype=float)[:, None] * subsystem.span_h + cycle).ravel()
    return tests[tests < span_h]


def _peaks_and_troughs(pfd: Floats) -> list[int]:
    """The indexes to draw. Where there are more points than pixels, each run keeps its lowest and its highest."""
    if len(pfd) <= _MAX_POINTS:
        return list(range(len(pfd)))
    runs = np.array_split(np.arange(len(pfd)), _MAX_POINTS // 2)
    return sorted({int(run[pick(pfd[run])]) for run in runs for pick in (np.argmin, np.argmax)})
