"""The X̄–s control chart, for groups of any size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from safetycalc.base import Caution, FieldError, Input, Number, Result, Step, Term

__all__ = ["ControlChart", "Readings", "control_chart"]

METHOD = "control-chart/1"
FEW_GROUPS = 20


class Readings(Input):
    subgroups: tuple[tuple[Number, ...], ...]


@dataclass(frozen=True, slots=True)
class Group:
    """One group and its own limits. A single reading has no spread."""

    size: int
    mean: float
    lower_limit: float
    upper_limit: float
    spread: float | None
    spread_limit: float | None


@dataclass(frozen=True, kw_only=True)
class ControlChart(Result):
    """`above`, `below` and `unstable` are indexes into `groups`."""

    centre: float
    sigma: float
    above: tuple[int, ...]
    below: tuple[int, ...]
    unstable: tuple[int, ...]
    groups: tuple[Group, ...]


def control_chart(readings: Readings) -> ControlChart:
    """Shewhart's chart of group means and standard deviations, in the unit of the readings.

    centre = mean of all readings; sigma = mean of sᵢ / c4(nᵢ) over groups of two or more. A group is above or below
    when its mean is over 3·sigma / √nᵢ from the centre, and unstable when sᵢ > sigma·(c4 + 3·√(1 − c4²)).

    >>> chart = control_chart(Readings(subgroups=[[9, 10, 11]] * 4 + [[14, 15, 16]]))
    >>> chart.centre, round(chart.sigma, 3), chart.above
    (11.0, 1.128, (4,))
    """
    for index, group in enumerate(readings.subgroups):
        if not group:
            raise FieldError(f"subgroups.{index}", "A group needs at least one reading.")
    values = np.array([value for group in readings.subgroups for value in group], dtype=float)
    return chart_of_groups(values, np.array([len(group) for group in readings.subgroups], dtype=int))


@np.errstate(over="raise", invalid="raise")
def chart_of_groups(values: NDArray[np.float64], sizes: NDArray[np.int_]) -> ControlChart:
    """The same chart for a long log: finite readings in one array, and the size of each run of them in another."""
    several = sizes > 1
    if not several.any():
        raise FieldError("subgroups", "The spread cannot be estimated: no group has two or more readings.")
    # Measured from a reading, a steady signal has no rounding error that could pass for a spread.
    starts = np.cumsum(sizes) - sizes
    offsets = values - np.repeat(values[starts], sizes)
    mean_offsets = np.add.reduceat(offsets, starts) / sizes
    squares = np.add.reduceat((offsets - np.repeat(mean_offsets, sizes)) ** 2, starts)
    means, spreads = values[starts] + mean_offsets, np.sqrt(squares / np.maximum(sizes - 1, 1))
    centre = float(values[0] + (values - values[0]).mean())
    bias = c4(np.maximum(sizes, 2))
    sigma = float((spreads / bias)[several].mean())
    reach = 3 * sigma / np.sqrt(sizes)
    spread_limits = sigma * (bias + 3 * np.sqrt(1 - bias**2))
    above, below = _indexes(means - centre > reach), _indexes(centre - means > reach)
    columns = (sizes, means, reach, spreads, spread_limits)
    return ControlChart(
        centre=centre,
        sigma=sigma,
        above=above,
        below=below,
        unstable=_indexes(several & (spreads > spread_limits)),
        groups=tuple(
            Group(size, mean, centre - half, centre + half, spread if size > 1 else None, limit if size > 1 else None)
            for size, mean, half, spread, limit in zip(*(column.tolist() for column in columns), strict=True)
        ),
        steps=_steps(centre, sigma, sizes),
        warnings=tuple(_warnings(sigma, len(sizes), len(above) + len(below))),
        method=METHOD,
    )


def c4(size: int | NDArray[np.int_]) -> NDArray[np.float64]:
    """The mean of s / σ for normal samples of this size: √(2 / (n − 1)) · Γ(n/2) / Γ((n − 1)/2).

    >>> round(float(c4(5)), 4)
    0.94
    """
    from scipy.special import gammaln  # Loaded late, to keep start-up quick.

    return np.sqrt(2 / (size - 1)) * np.exp(gammaln(size / 2) - gammaln((size - 1) / 2))


def _indexes(chosen: NDArray[np.bool_]) -> tuple[int, ...]:
    return tuple(np.flatnonzero(chosen).tolist())


def _steps(centre: float, sigma: float, sizes: NDArray[np.int_]) -> tuple[Step, ...]:
    usual = int(np.bincount(sizes[sizes > 1]).argmax())
    bias = float(c4(usual))
    terms = (Term("sigma", sigma), Term("n", usual, "", "the commonest size; each group uses its own"))
    spread_limit = sigma * (bias + 3 * (1 - bias**2) ** 0.5)
    return (
        Step("Centre", "mean of all readings", centre, "", (Term("readings", int(sizes.sum())),)),
        Step("Sigma", "mean of s / c4(n)", sigma, "", (Term("groups of two or more", int((sizes > 1).sum())),)),
        Step("Limits of a mean, either side of the centre", "3·sigma / √n", 3 * sigma / usual**0.5, "", terms),
        Step("Limit of a spread", "sigma·(c4 + 3·√(1 − c4²))", spread_limit, "", (*terms, Term("c4", bias))),
    )


def _warnings(sigma: float, groups: int, outside: int) -> Iterator[Caution]:
    if sigma == 0:
        yield Caution("no-spread", "No group's readings vary, so the limits have no width. Is the instrument stuck?")
    elif groups < FEW_GROUPS:
        yield Caution("few-groups", f"Limits from fewer than {FEW_GROUPS} groups are rough.")
    elif outside > groups / 2:
        yield Caution(
            "mostly-outside",
            "Most groups are outside the limits: the process moves far more between groups than within them. "
            "Leave out shutdowns, or use longer groups.",
        )
