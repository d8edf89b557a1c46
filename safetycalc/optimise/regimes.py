"""A function's target can follow its longest test interval. This cuts its designs into sets with one target each."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from safetycalc.optimise.dominance import Flags
from safetycalc.optimise.problem import Function, Problem


@dataclass(frozen=True)
class Regime:
    """Every sensor interval of `intervals[0]` with every final-element interval of `intervals[1]`.

    Both mark entries of `Problem.intervals`, and of subsystems in series the longest counts. `held_to` is the function
    with the target that holds for all these pairs.
    """

    function: int
    held_to: Function
    intervals: tuple[Flags, Flags]


def regimes_of(problem: Problem, index: int) -> Iterator[Regime]:
    """Each pair of intervals lies in exactly one. Most functions have a single regime."""
    hours, function = np.array(problem.intervals), problem.functions[index]
    given_h = problem.longest_given_h(function)
    for held_to, run in groupby(sorted(problem.intervals), key=lambda each: function.at(max(each, given_h))):
        within = np.isin(hours, list(run))
        shorter = hours < hours[within].min()
        yield Regime(index, held_to, (within, within | shorter))
        if shorter.any():
            yield Regime(index, held_to, (shorter, within))
