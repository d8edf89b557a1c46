"""How long a hidden failure has been waiting, and the moments at which that is sampled for an average."""

import math
from collections.abc import Collection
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
_MAX_POINTS = 100_000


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
        return cls(
            interval_h,
            model.proof_test_coverage,
            model.partial_tests_every_h or interval_h,
            model.partial_test_coverage,
            model.repair_after_test_h,
            model.averaged_over_h(interval_h),
        )

    def hidden_h(self, time_h: Floats) -> Floats:
        """hidden(t) = pst·(t mod T_partial) + (ptc − pst)·(t mod T) + (1 − ptc)·t + MRT, in hours.

        >>> Testing(8760, 0.9, 730, 0.6, 8, 87600).hidden_h(np.array([9000.0])).round(6).tolist()
        [1124.0]
        """
        hidden_h = (self.coverage - self.partial_coverage) * since_last(time_h, self.interval_h) + self.repair_h
        if self.partial_coverage:
            hidden_h += self.partial_coverage * since_last(time_h, self.partial_interval_h)
        if self.coverage < 1:
            hidden_h += (1 - self.coverage) * time_h
        return hidden_h


def since_last(time_h: Floats, interval_h: float) -> Floats:
    """t mod T, several times as quickly as NumPy's own."""
    return np.maximum(time_h - np.floor(time_h / interval_h) * interval_h, 0.0)


def edges_h(intervals_h: Collection[float], span_h: float) -> Floats:
    """0, the time of each test, and the end of the span.

    >>> edges_h({4, 6}, 13).tolist()
    [0.0, 4.0, 6.0, 8.0, 12.0, 13.0]
    """
    shortest_h = min(intervals_h)
    # A test that always falls on a more frequent one adds nothing.
    others = [np.arange(0, span_h, hours) for hours in intervals_h if hours % shortest_h]
    edges = np.concatenate([np.arange(0, span_h, shortest_h), *others, [float(span_h)]])
    return np.unique(edges) if others else edges


def samples(testing: Testing, rate_per_h: float) -> tuple[Floats, Floats]:
    """Values of hidden(t), and weights that sum to 1, with which to average over the span.

    PFD(t) is smooth between tests, so five Gauss points an interval are enough while `rate_per_h`, the sum of the
    channels' rates, gives under one failure in it. Beyond that the curve rises just after each test, and the points
    crowd there.
    """
    tests, halvings = _tests_and_halvings(
        min(testing.interval_h, testing.partial_interval_h), testing.span_h, rate_per_h
    )
    return (_remembered_samples if tests < 1000 and halvings < 4 else _samples)(testing, halvings)


class Grid(NamedTuple):
    """The moments at which to average, where tests of several intervals fall between each other.

    `order` is how many failures it takes to defeat the subsystem. PFD(t) rises as t to that power, and needs more
    points when it is high.
    """

    intervals_h: Collection[float]
    span_h: float
    rate_per_h: float
    order: int

    def moments(self) -> tuple[Floats, Floats]:
        """Times, and weights that sum to 1."""
        return _moments(edges_h(self.intervals_h, self.span_h), self._rule())

    @property
    def size(self) -> float:
        """About how many moments there are.

        >>> Grid({8760, 730}, 87600, 1e-6, 2).size
        1040.0
        """
        return sum(max(self.span_h / hours, 1) for hours in self.intervals_h) * len(self._rule()[0])

    def _rule(self) -> tuple[Floats, Floats]:
        tests, halvings = _tests_and_halvings(min(self.intervals_h), self.span_h, self.rate_per_h)
        points, weights = _rule(halvings, max(8, min(self.order + 4, 20, int(_MAX_POINTS / tests))))
        # A geometric mean rises as a root of t after a test that renews only some of its terms. t = u² smooths that.
        return points**2, 2 * points * weights


def _tests_and_halvings(interval_h: float, span_h: float, rate_per_h: float) -> tuple[float, int]:
    failures = rate_per_h * min(interval_h, span_h)
    halvings = math.ceil(math.log2(min(failures, 2.0**_MAX_HALVINGS))) if failures > 1 else 0
    tests = max(span_h / interval_h, 1)
    return tests, min(halvings, int(_MAX_PANELS / tests))


def _moments(edges: Floats, rule: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    points, weights = rule
    lengths = (edges[1:] - edges[:-1])[:, None]
    return (edges[:-1, None] + lengths * points).ravel(), (lengths / edges[-1] * weights).ravel()


def _samples(testing: Testing, halvings: int) -> tuple[Floats, Floats]:
    edges = edges_h({testing.interval_h, testing.partial_interval_h}, testing.span_h)
    time_h, weights = _moments(edges, _rule(halvings, 5))
    return testing.hidden_h(time_h), weights


# A plant has a handful of test regimes. Long grids are left out, to bound the memory.
_remembered_samples = lru_cache(maxsize=128)(_samples)


@cache
def _rule(halvings: int, count: int) -> tuple[Floats, Floats]:
    """Gauss points and weights on 0 to 1, over panels that halve in width towards 0."""
    points, weights = np.polynomial.legendre.leggauss(max(8, count) if halvings else count)
    edges = np.append(0.0, 2.0 ** np.arange(-halvings, 1))
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()
