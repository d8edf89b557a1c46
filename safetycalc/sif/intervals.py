"""The longest proof-test interval at which a function's figure still meets its target."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from safetycalc.base import HOURS_PER_YEAR, FieldError
from safetycalc.sif.figures import figures_of
from safetycalc.sif.inputs import MAX_TESTS, AnySubsystem
from safetycalc.sif.kernel import in_series
from safetycalc.sif.verdict import DesignCase

SHORTEST_H = 24
LONGEST_H = int(20 * HOURS_PER_YEAR)


@dataclass(frozen=True, slots=True)
class LongestInterval:
    """`hours` is None if even daily tests miss the target. `or_longer` says that the search ended before it failed."""

    hours: int | None
    or_longer: bool = False


def longest_interval(case: DesignCase, subsystems: Collection[int] | None = None) -> LongestInterval:
    """The longest interval, in whole hours, for the subsystems with these indexes together, or for all of them.

    The others keep theirs, and all groups of a chosen subsystem get the same. Only the probability depends on the
    interval, so the rest of the verdict is not looked at. For one channel that is about 2·PFD/λ:

    >>> group = {"vote": "1oo1", "channels": [{"lambda_du": 1e-6}], "test_interval_h": 8760, "mttr_h": 0}
    >>> longest_interval(DesignCase(subsystems=[group], target={"sil": 3}))
    LongestInterval(hours=2001, or_longer=False)
    """
    chosen = range(len(case.subsystems)) if subsystems is None else subsystems
    varied = [group for index, group in enumerate(case.subsystems) if index in chosen]
    fixed = [figures_of(group) for index, group in enumerate(case.subsystems) if index not in chosen]

    def passes(hours: int) -> bool:
        try:
            figures = [*fixed, *(figures_of(group, hours) for group in varied)]
        except (FieldError, ArithmeticError):
            return False
        if case.target.high_demand:
            return case.target.is_met_by(sum(float(each.pfh) for each in figures))
        return case.target.is_met_by(float(in_series(*(each.pfd for each in figures))))

    low = max(_shortest_h(group) for group in varied)
    high = max(low, min(_longest_h(group) for group in varied))
    if any(group.is_defeated for group in case.subsystems):
        return LongestInterval(None)
    if passes(high):
        return LongestInterval(high, or_longer=True)
    return LongestInterval(_last_passing(passes, low, high))


def _last_passing(passes: Callable[[int], bool], low: int, failing: int) -> int | None:
    # From the long end, since short intervals have many tests to average over and are slow to try.
    while not passes(passing := max(low, failing // 2)):
        if passing == low:
            return None
        failing = passing
    while failing - passing > 1:
        middle = (passing + failing) // 2
        passing, failing = (middle, failing) if passes(middle) else (passing, middle)
    return passing


def _shortest_h(group: AnySubsystem) -> int:
    return max(SHORTEST_H, math.ceil(group.averaged_over_h(SHORTEST_H) / MAX_TESTS))


def _longest_h(group: AnySubsystem) -> int:
    partial_h = min(each.partial_tests_every_h or math.inf for each in group.channel_votes)
    return int(min(LONGEST_H, group.averaged_over_h(LONGEST_H), partial_h * MAX_TESTS))
