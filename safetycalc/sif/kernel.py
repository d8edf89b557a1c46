"""PFD, PFH and spurious trips of a voted subsystem, for one design or for an array of them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from safetycalc.base import HOURS_PER_YEAR
from safetycalc.sif.inputs import Chain, Channel, CommonCause, FailureModel, Vote
from safetycalc.sif.timeline import Floats, Testing, samples

# The factor C of the PDS method (2006 edition), by N and then M.
_PDS_2006 = {
    2: (1.0,),
    3: (0.3, 2.4),
    4: (0.15, 0.75, 4.0),
    5: (0.08, 0.45, 1.2, 6.0),
    6: (0.04, 0.26, 0.8, 1.6, 8.1),
}
# Designs times sample points in one pass: small enough to stay in the processor's cache.
_CELLS_AT_ONCE = 20_000


class Rates(NamedTuple):
    """Failure rates per hour. The last axis is the channels, and any axes before it are designs."""

    du: Floats
    dd: Floats
    safe: Floats

    @classmethod
    def of(cls, channels: Iterable[Channel | Chain]) -> "Rates":
        return cls(*np.array([(c.lambda_du, c.lambda_dd, c.lambda_su + c.lambda_sd) for c in channels]).T)

    def take(self, picks: ArrayLike) -> "Rates":
        """Designs from a catalogue: `picks` has a row of device indexes for each design."""
        index = np.asarray(picks)
        return Rates(self.du[index], self.dd[index], self.safe[index])


class Figures(NamedTuple):
    """One value for each design. `pfd_common` is what common cause alone would give."""

    pfd: Floats
    pfh: Floats
    trips_per_year: Floats
    pfd_common: Floats


def common_cause_factor(method: CommonCause, vote: Vote) -> float:
    """C, which scales β to the vote. A vote that needs every channel has no common-cause term.

    >>> common_cause_factor("pds-2006", Vote(2, 3)), common_cause_factor("beta", Vote(2, 3))
    (2.4, 1.0)
    """
    if not vote.fault_tolerance:
        return 0.0
    return 1.0 if method == "beta" else _PDS_2006[vote.channels][vote.needed - 1]


def subsystem_figures(vote: Vote, rates: Rates, test_interval_h: float, model: FailureModel) -> Figures:
    """Average PFD, PFH and spurious trips of designs that share a vote, a test interval and a failure model.

    With q(du, dd) = 1 − exp(−du·hidden(t) − dd·MTTR), and G the geometric mean over the channels:

        q_i    = q((1 − β)·du_i, (1 − βD)·dd_i)
        q_c    = q(C·β·G(du), C·βD·G(dd))
        PFD(t) = q_c + (1 − q_c)·P(more than N − M channels are down)
        PFH    = C·β·G(du) + Σ (1 − β)·du_i · average P(exactly N − M others are down), or Σ du when M = N

    >>> catalogue = Rates.of([Channel(lambda_du=1e-6), Channel(lambda_du=4e-6)])
    >>> designs = catalogue.take([[0, 0], [0, 1], [1, 1]])
    >>> pfd = subsystem_figures(Vote(1, 2), designs, 8760, FailureModel(beta=0.1)).pfd
    >>> [f"{value:.1e}" for value in pfd]
    ['4.6e-04', '9.6e-04', '2.1e-03']
    """
    shape = rates.du.shape
    if shape[-1] != vote.channels:
        raise ValueError(f"A {vote} vote needs rates for {vote.channels} channels, not {shape[-1]}.")
    model.check(vote, test_interval_h, bool(rates.dd.any()))
    du, dd, safe = (rate.reshape(-1, vote.channels).T for rate in rates)
    fastest = float(du.max(initial=0)) * max(vote.channels, common_cause_factor(model.common_cause, vote))
    hidden_h, weights = samples(Testing.of(model, test_interval_h), fastest)
    figures = np.empty((4, du.shape[1]))
    step = max(1, _CELLS_AT_ONCE // len(weights))
    with np.errstate(over="raise", invalid="raise", under="ignore"):
        for start in range(0, du.shape[1], step):
            part = slice(start, start + step)
            pfd, pfh, common = dangerous_at(vote, du[:, part, None], dd[:, part, None], hidden_h, model)
            figures[0, part] = np.minimum(pfd @ weights, 1.0)
            figures[1, part] = du[:, part].sum(axis=0) if pfh is None else pfh @ weights
            figures[3, part] = 0.0 if common is None else common @ weights
        figures[2] = trips_per_h(vote, safe, model) * HOURS_PER_YEAR
    return Figures._make(figures.reshape(4, *shape[:-1]))


def in_series(*pfds: ArrayLike) -> Floats:
    """1 − Π(1 − PFD), without losing the small ones to rounding. Arrays broadcast.

    >>> round(float(in_series(0.1, 0.2)), 12), float(in_series(1e-20, 1e-20))
    (0.28, 2e-20)
    """
    total: Any = 0.0
    for pfd in pfds:
        total = total + (1 - total) * (pfd if isinstance(pfd, float) else np.asarray(pfd))
    return np.asarray(total)


def dangerous_at(
    vote: Vote, du: Floats, dd: Floats, hidden_h: Floats, model: FailureModel, worst: bool = False
) -> tuple[Floats, Floats | None, Floats | None]:
    """PFD(t), and for a redundant vote PFH(t) and q_c(t). The first axis of the rates is the channels."""
    if not vote.fault_tolerance:
        return _down(du.sum(axis=0), dd.sum(axis=0), hidden_h, model), None, None
    beta, beta_d = model.beta or 0.0, model.beta_d or 0.0
    factor = common_cause_factor(model.common_cause, vote)
    common_du = factor * beta * common_mean(du, vote, worst)
    common = _down(common_du, factor * beta_d * common_mean(dd, vote, worst), hidden_h, model)
    own_du = (1 - beta) * du
    outvoted, last_straw = count_down(_down(own_du, (1 - beta_d) * dd, hidden_h, model), own_du, vote.fault_tolerance)
    return common + (1 - common) * outvoted, common_du + last_straw, common


def _down(du: Floats, dd: Floats, hidden_h: Floats, model: FailureModel) -> Floats:
    return -np.expm1(-du * hidden_h - dd * model.mttr_h)


def trips_per_h(vote: Vote, safe: Floats, model: FailureModel) -> Floats:
    """C·β·G(s) + Σ (1 − β)·s_i · P(exactly M − 1 others have tripped). A trip is the vote seen from its other side."""
    if vote.channels == 1:
        return safe[0]
    if vote.needed == 1:
        # A channel trips it if none of the others has already.
        tripped = safe * model.mttr_h
        return (safe * np.exp(tripped - tripped.sum(axis=0))).sum(axis=0)
    beta = model.beta or 0.0
    factor = common_cause_factor(model.common_cause, Vote(vote.fault_tolerance + 1, vote.channels))
    own = (1 - beta) * safe
    return factor * beta * geometric_mean(safe) + count_down(-np.expm1(-own * model.mttr_h), own, vote.needed - 1)[1]


def count_down(down: Floats, rates: Floats, tolerated: int) -> tuple[Floats, Floats]:
    """P(more than `tolerated` channels are down), and Σ rate_i · P(exactly `tolerated` of the others are).

    Channels are added one at a time. No probability is taken as 1 minus the rest, so 1e-20 keeps its digits.
    """
    # state[k, 0] is P(k down); state[k, 1] is Σ rate_i · P(k of the others down).
    state = np.zeros((tolerated + 1, 2, *down.shape[1:]))
    working = 1 - down
    state[0, 0], state[0, 1] = working[0], rates[0]
    if tolerated:
        state[1, 0] = down[0]
    beyond = np.zeros(down.shape[1:]) if tolerated else down[0].copy()
    for index in range(1, len(down)):
        q, up, rate = down[index], working[index], rates[index]
        failing, own = state * q, state[:, 0] * rate
        beyond += failing[-1, 0]
        state *= up
        state[1:] += failing[:-1]
        state[:, 1] += own
    return beyond, state[-1, 1]


def common_mean(values: Floats, vote: Vote, worst: bool) -> Floats:
    """G. The `worst` is the largest that any N − M + 1 voters give, since those are enough to defeat the vote."""
    return geometric_mean(np.sort(values, axis=0)[-vote.fault_tolerance - 1 :] if worst else values)


def geometric_mean(rates: Floats) -> Floats:
    return rates[0] if len(rates) == 1 else np.multiply.reduce(rates ** (1 / len(rates)), axis=0)
