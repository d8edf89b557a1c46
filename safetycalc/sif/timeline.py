"""How long a hidden failure has been waiting, and the moments at which that is sampled for an average."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from safetycalc.sif.inputs import FailureModel

Floats = NDArray[np.float64]

# Past this many halvings every channel is down from the first instant, and finer panels change nothing.
_MAX_HALVINGS = 24
# Bounds the time and memory of an absurd input: thousands of tests, with many failures between each two.
_MAX_PANELS = 20_000


class Testing(NamedTuple):
    """The part of a subsystem that sets the shape of its saw-tooth."""

    interval_h: float
    coverage: float
    partial_interval_h: float
    partial_coverage: float
    repair_h: float
    span_h: float

    @classmethod
    def of(cls, model: FailureModel, interval_h: float) -> "Testing":
        partial_h = model.partial_test_interval_h if model.partial_test_coverage else None
        return cls(
            interval_h,
            model.proof_test_coverage,
            partial_h or interval_h,
            model.partial_test_coverage,
            model.repair_after_test_h,
            model.averaged_over_h(interval_h),
        )

    def hidden_h(self, time_h: Floats) -> Floats:
        """hidden(t) = pst·(t mod T_partial) + (ptc − pst)·(t mod T) + (1 − ptc)·t + MRT, in hours.

        >>> Testing(8760, 0.9, 730, 0.6, 8, 87600).hidden_h(np.array([9000.0])).round(6).tolist()
        [1124.0]
        """
        return (
            self.partial_coverage * (time_h % self.partial_interval_h)
            + (self.coverage - self.partial_coverage) * (time_h % self.interval_h)
            + (1 - self.coverage) * time_h
            + self.repair_h
        )

    def edges_h(self) -> Floats:
        """0, the time of each test, and the end of the span."""
        tests = np.arange(0, self.span_h, self.interval_h)
        if self.partial_coverage:
            tests = np.union1d(tests, np.arange(0, self.span_h, self.partial_interval_h))
        return np.append(tests, self.span_h)


def samples(testing: Testing, rate_per_h: float) -> tuple[Floats, Floats]:
    """Values of hidden(t), and weights that sum to 1, with which to average over the span.

    PFD(t) is smooth between tests, so five Gauss points an interval are enough while `rate_per_h`, the sum of the
    channels' rates, gives under one failure in it. Beyond that the curve rises just after each test, and the points
    crowd there.
    """
    tests, halvings = _tests_and_halvings(testing, rate_per_h)
    return (_remembered_samples if tests < 1000 and halvings < 4 else _samples)(testing, halvings)


def sample_count(testing: Testing, rate_per_h: float) -> float:
    """About how many values `samples` gives.

    >>> sample_count(Testing(8760, 0.9, 730, 0.6, 8, 87600), 1e-6)
    600.0
    """
    tests, halvings = _tests_and_halvings(testing, rate_per_h)
    return tests * len(_rule(halvings)[0])


def _tests_and_halvings(testing: Testing, rate_per_h: float) -> tuple[float, int]:
    failures = rate_per_h * min(testing.interval_h, testing.partial_interval_h, testing.span_h)
    halvings = math.ceil(math.log2(min(failures, 2.0**_MAX_HALVINGS))) if failures > 1 else 0
    tests = max(testing.span_h / min(testing.interval_h, testing.partial_interval_h), 1)
    return tests, min(halvings, int(_MAX_PANELS / tests))


def _samples(testing: Testing, halvings: int) -> tuple[Floats, Floats]:
    points, weights = _rule(halvings)
    edges = testing.edges_h()
    lengths = (edges[1:] - edges[:-1])[:, None]
    hidden_h = testing.hidden_h((edges[:-1, None] + lengths * points).ravel())
    return hidden_h, (lengths / testing.span_h * weights).ravel()


# A plant has a handful of test regimes. Long grids are left out, to bound the memory.
_remembered_samples = lru_cache(maxsize=128)(_samples)


@cache
def _rule(halvings: int) -> tuple[Floats, Floats]:
    """Gauss points and weights on 0 to 1, over panels that halve in width towards 0."""
    points, weights = np.polynomial.legendre.leggauss(8 if halvings else 5)
    edges = np.append(0.0, 2.0 ** np.arange(-halvings, 1))
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()
