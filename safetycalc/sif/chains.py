"""PFD, PFH and spurious trips where channels are chains of devices, or the vote is over groups of channels.

Here each device may have its own hidden(t), so the formulas work on a channel's exposure, x(t) = Σ parts λDU·hidden(t).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from safetycalc.base import HOURS_PER_YEAR
from safetycalc.sif.inputs import AnySubsystem, ChannelVote, GroupVote, Vote, intervals_of, parts_of
from safetycalc.sif.kernel import (
    Figures,
    Rates,
    common_cause_factor,
    common_mean,
    count_down,
    geometric_mean,
    trips_per_h,
)
from safetycalc.sif.timeline import Floats, Grid, since_last


class Working(NamedTuple):
    """A subsystem's figures and those of its groups, if it has any.

    The PFH of a vote over groups multiplies averages. `pfh_by_moment` averages the products instead.
    """

    figures: Figures
    groups: tuple[Figures, ...]
    pfh_by_moment: float


class _Curves(NamedTuple):
    """PFD(t), PFH(t) and q_c(t)."""

    pfd: Floats
    pfh: Floats
    common: Floats


@lru_cache(maxsize=1024)
def work_out(subsystem: AnySubsystem) -> Working:
    """The averages over the mission time, or over one interval where a proof test leaves a vote as good as new.

    A solenoid, an actuator and a valve in each of two channels are one device with the sum of their rates:

    >>> chain = {"parts": [{"lambda_du": 1e-6}] * 3}
    >>> f"{work_out(ChannelVote(vote='1oo2', channels=[chain], test_interval_h=8760, beta=0.02)).figures.pfd:.2e}"
    '4.81e-04'
    """
    time_h, weights = grid_of(subsystem).moments()
    with np.errstate(over="raise", invalid="raise", under="ignore"):
        votes = subsystem.channel_votes
        rates = list(map(_rates_of, votes))
        inner, whole = _curves(subsystem, rates, time_h)
        own = tuple(
            _averages(curves, weights, trips_per_h(each.voting, rate.safe, each))
            for each, rate, curves in zip(votes, rates, inner, strict=True)
        )
        if isinstance(subsystem, ChannelVote):
            return Working(own[0], (), float(own[0].pfh))
        figures = _averages(whole, weights, _trips_of_groups(subsystem, rates, own))
        pfh = _pfh_of_groups(subsystem, rates, inner, [each.pfh for each in own]) @ weights
    return Working(figures._replace(pfh=pfh), own, float(figures.pfh))


def detected_in_pfh(subsystem: AnySubsystem) -> float:
    """Σ λDD of the channels in service that nothing backs up, where a detected fault only raises an alarm.

    >>> relay = {"channels": [{"lambda_du": 1e-7, "lambda_dd": 9e-7}], "test_interval_h": 8760}
    >>> detected_in_pfh(ChannelVote(vote="1oo1", on_detected_fault="alarms", **relay))
    9e-07
    """
    if all(each.on_detected_fault != "alarms" for each in subsystem.channel_votes):
        return 0.0
    return math.fsum(
        channel.lambda_dd
        for each in subsystem.unbacked
        for index, channel in enumerate(each.all_channels)
        if each.on_detected_fault == "alarms" and index not in each.channels_down
    )


def _rates_of(subsystem: ChannelVote) -> Rates:
    rates = Rates.of(subsystem.all_channels)
    return rates._replace(safe=rates.safe + rates.dd) if subsystem.on_detected_fault == "trips" else rates


def pfd_curve(subsystem: AnySubsystem, time_h: Floats, worst: bool = False) -> Floats:
    """PFD(t), from new."""
    rates = [Rates.of(each.all_channels) for each in subsystem.channel_votes]
    return _curves(subsystem, rates, time_h, worst)[1].pfd


def grid_of(subsystem: AnySubsystem) -> Grid:
    fastest = sum(
        max(channel.lambda_du for channel in each.channels)
        * max(each.voting.channels, common_cause_factor(each.common_cause, each.voting))
        for each in subsystem.channel_votes
    )
    return Grid(intervals_of(subsystem), subsystem.span_h, fastest, subsystem.failures_to_defeat)


def _averages(curves: _Curves, weights: Floats, trips: Floats) -> Figures:
    pfd, pfh, common = np.array(curves) @ weights
    return Figures(np.minimum(pfd, 1.0), pfh, trips * HOURS_PER_YEAR, common)


def _curves(
    subsystem: AnySubsystem, rates: Sequence[Rates], time_h: Floats, worst: bool = False
) -> tuple[list[_Curves], _Curves]:
    """Those of each vote over channels, and those of the whole subsystem.

    q_c    = 1 − exp(−β·GG(x)), where GG is the geometric mean of the groups' G
    PFD(t) = q_c + (1 − q_c)·P(more than N − M groups are down)
    """
    inner, shared = [], []
    for each, rate in zip(subsystem.channel_votes, rates, strict=True):
        exposure = _exposure(each, time_h)
        mean = common_mean(exposure, each.voting, worst)
        inner.append(_as_it_stands(each, rate, exposure, mean, worst))
        shared.append(mean)
    if isinstance(subsystem, ChannelVote):
        return inner, inner[0]
    vote = subsystem.voting
    beta = (subsystem.beta or 0.0) if vote.fault_tolerance else 0.0
    common = -np.expm1(-beta * common_mean(np.array(shared), vote, worst))
    outvoted, _ = count_down(np.array([each.pfd for each in inner]), np.zeros(len(inner)), vote.fault_tolerance)
    pfh = _pfh_of_groups(subsystem, rates, inner, [each.pfh for each in inner])
    return inner, _Curves(common + (1 - common) * outvoted, pfh, common)


def _exposure(subsystem: ChannelVote, time_h: Floats) -> Floats:
    """x(t), with a row for each channel as it was given."""
    by_clock = np.zeros((len(subsystem.channels), 3))
    for row, channel in zip(by_clock, subsystem.channels, strict=True):
        stroked = tested = missed = 0.0
        for part in parts_of(channel):
            proof, partial = subsystem.coverages_of(part)
            stroked += part.lambda_du * partial
            tested += part.lambda_du * (proof - partial)
            missed += part.lambda_du * (1 - proof)
        row[:] = stroked, tested, missed
    partial_h = subsystem.partial_tests_every_h
    since_proof = since_last(time_h, subsystem.test_interval_h)
    clocks = np.array([since_last(time_h, partial_h) if partial_h else since_proof, since_proof, time_h])
    return by_clock @ (clocks + subsystem.repair_after_test_h)


def _as_it_stands(subsystem: ChannelVote, rates: Rates, exposure: Floats, mean: Floats, worst: bool) -> _Curves:
    """With channels down the rest vote alone, which is never taken for a gain. If too few are left, the PFD is 1."""
    vote = subsystem.voting
    if len(exposure) < vote.channels:
        exposure = exposure.repeat(vote.channels, axis=0)
    whole = _voted(subsystem, vote, rates, exposure, mean, worst)
    if subsystem.is_defeated:
        return whole._replace(pfd=np.ones_like(mean))
    if not subsystem.channels_down:
        return whole
    left = [index for index in range(vote.channels) if index not in subsystem.channels_down]
    vote, exposure = Vote(vote.needed, len(left)), exposure[left]
    rest = _voted(subsystem, vote, rates.take(left), exposure, common_mean(exposure, vote, worst), worst)
    return whole._replace(pfd=np.maximum(whole.pfd, rest.pfd), pfh=np.maximum(whole.pfh, rest.pfh))


def _voted(model: ChannelVote, vote: Vote, rates: Rates, exposure: Floats, mean: Floats, worst: bool) -> _Curves:
    """q_i = 1 − exp(−(1 − β)·x_i − (1 − βD)·λDD_i·MTTR), and q_c = 1 − exp(−C·(β·G(x) + βD·G(λDD)·MTTR))."""
    detected = rates.dd * model.mttr_h
    if not vote.fault_tolerance:
        pfd = -np.expm1(-exposure.sum(axis=0) - detected.sum())
        return _Curves(pfd, np.full_like(pfd, rates.du.sum()), np.zeros_like(pfd))
    beta, beta_d = model.beta or 0.0, model.beta_d or 0.0
    factor = common_cause_factor(model.common_cause, vote)
    common = -np.expm1(-factor * beta * mean - factor * beta_d * common_mean(detected, vote, worst))
    down = -np.expm1((beta - 1) * exposure - (1 - beta_d) * detected[:, None])
    outvoted, last_straw = count_down(down, (1 - beta) * rates.du, vote.fault_tolerance)
    return _Curves(common + (1 - common) * outvoted, factor * beta * geometric_mean(rates.du) + last_straw, common)


def _pfh_of_groups(
    subsystem: GroupVote, rates: Sequence[Rates], inner: Sequence[_Curves], pfh: Sequence[Floats]
) -> Floats:
    """β·GG(λDU) + Σ PFH_g · P(exactly N − M of the other groups are down) at each moment, or Σ PFH_g when M = N."""
    down, tolerated = np.array([each.pfd for each in inner]), subsystem.voting.fault_tolerance
    if not tolerated or subsystem.is_defeated:
        return np.zeros(down.shape[1]) + np.sum(pfh, axis=0)
    shared = geometric_mean(np.array([geometric_mean(rate.du) for rate in rates]))
    return (subsystem.beta or 0.0) * shared + count_down(down, np.array(pfh), tolerated)[1]


def _trips_of_groups(subsystem: GroupVote, rates: Sequence[Rates], groups: Sequence[Figures]) -> Floats:
    """β·GG(λS) + Σ trips_g · P(exactly M − 1 of the others have tripped), per hour. β counts only when M > 1."""
    needed, trips = subsystem.voting.needed, np.array([each.trips_per_year for each in groups]) / HOURS_PER_YEAR
    beta = (subsystem.beta or 0.0) if needed > 1 else 0.0
    shared = geometric_mean(np.array([geometric_mean(rate.safe) for rate in rates]))
    return beta * shared + count_down(-np.expm1(-trips * subsystem.mttr_h), trips, needed - 1)[1]
