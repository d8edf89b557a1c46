"""Every subsystem that the allowed votes, devices and intervals make, worked out once."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from safetycalc.optimise.appraisal import Fitted, fit, subsystem_of
from safetycalc.optimise.costs import annuity_factor, device_capital, device_upkeep_per_year
from safetycalc.optimise.dominance import Flags, Floats, Ints
from safetycalc.optimise.hardware import Entry, OnDetectedFault, Role, Slot, devices_in, has_own_coverage
from safetycalc.optimise.problem import Function, Problem
from safetycalc.sif.figures import figures_of
from safetycalc.sif.inputs import MAX_CHANNELS, VOTES, Vote
from safetycalc.sif.kernel import Rates, subsystem_figures


@dataclass(frozen=True)
class Options:
    """A table whose last axis is the options."""

    needed: Ints
    channels: Ints
    devices: Ints  # channel × option: an index into the catalogue; spare channels repeat the last
    interval: Ints  # an index into Problem.intervals
    models: Ints  # the devices used, as bits: sensors first, then final elements
    capital: Floats
    cost: Floats  # capital, and the present value of upkeep and trips
    trips: Floats
    failure: Floats  # 2 × option: PFD and PFH

    def with_paid_for(self, catalogue: Sequence[Entry], paid_for: Sequence[str]) -> "Options":
        """The same options for a subsystem that has these devices already."""
        if not paid_for:
            return self
        in_use, capital = np.arange(MAX_CHANNELS)[:, None] < self.channels, np.zeros_like(self.capital)
        made_of = [Counter((each.name, device_capital(each)) for each in devices_in(entry)) for entry in catalogue]
        for name, price in dict.fromkeys(key for parts in made_of for key in parts):
            count = (np.array([parts[name, price] for parts in made_of])[self.devices] * in_use).sum(axis=0)
            capital += np.maximum(count - paid_for.count(name), 0) * price
        return replace(self, capital=capital, cost=self.cost - self.capital + capital)

    def fitted(self, problem: Problem, slot: Slot, index: int) -> Fitted:
        count, catalogue = self.channels[index], problem.devices(slot.role)
        devices = [catalogue[device] for device in self.devices[:count, index]]
        return fit(problem, slot, f"{self.needed[index]}oo{count}", devices, problem.intervals[self.interval[index]])

    def open_to(self, needs: Sequence[int]) -> Flags:
        """The options with the fault tolerance that each of their entries needs."""
        return self.channels - self.needed >= np.array(needs)[self.devices].max(axis=0)


def tolerances_needed(problem: Problem, function: Function, slot: Slot) -> tuple[int, ...]:
    """For each catalogue entry. One that may not be used needs more than any vote gives."""
    return tuple(
        MAX_CHANNELS
        if entry.name in function.excluded_devices or not slot.suits(entry)
        else max(function.min_hft, function.min_hft_by_device.get(entry.name, 0))
        for entry in problem.devices(slot.role)
    )


def all_options(problem: Problem, role: Role, on_fault: OnDetectedFault, tick: Callable[[], None]) -> Options:
    entries, economics = problem.devices(role), problem.economics
    kinds, made_of = range(len(entries)), [devices_in(entry) for entry in entries]
    annuity = annuity_factor(economics.discount_rate, economics.life_years)
    prices = np.array([sum(map(device_capital, devices)) for devices in made_of])
    first_bit = 0 if role == "sensor" else len(problem.catalogue.sensor)
    blocks = []
    for vote in (VOTES[text] for text in problem.allowed_votes(role)):
        if problem.mixed_devices:
            mixes = np.array(list(combinations_with_replacement(kinds, vote.channels)))
        else:
            mixes = np.array([[kind] * vote.channels for kind in kinds])
        padded = mixes.T[np.minimum(np.arange(MAX_CHANNELS), vote.channels - 1)]
        models, capital = np.bitwise_or.reduce(1 << (first_bit + mixes), axis=1), prices[mixes].sum(axis=1)
        for index, hours in enumerate(problem.intervals):
            pfd, pfh, trips = _figures(problem, role, on_fault, vote, mixes, hours, tick)
            upkeep = np.array([sum(device_upkeep_per_year(each, hours) for each in devices) for devices in made_of])
            cost = capital + annuity * (upkeep[mixes].sum(axis=1) + economics.trip_cost * trips)
            needed, channels, interval = (np.full(len(mixes), value) for value in (*vote, index))
            blocks.append((needed, channels, padded, interval, models, capital, cost, trips, np.stack([pfd, pfh])))
    options = Options(*(np.concatenate(column, axis=-1) for column in zip(*blocks, strict=True)))
    if not (np.isfinite(options.failure).all() and (options.cost < 1e100).all()):
        raise OverflowError("The costs or the failure rates are out of range.")
    return options


def _figures(
    problem: Problem,
    role: Role,
    on_fault: OnDetectedFault,
    vote: Vote,
    mixes: Ints,
    hours: float,
    tick: Callable[[], None],
) -> Floats:
    """PFD, PFH and trips a year of each mix: all at once, but for those whose parts are not all tested alike."""
    tick()
    entries, model = problem.devices(role), problem.model_of(role)
    rates = Rates.of(entries).take(mixes)
    if on_fault == "trips":
        rates = rates._replace(safe=rates.safe + rates.dd)
    figures = np.array(subsystem_figures(vote, rates, hours, model)[:3])
    if on_fault == "alarms" and not vote.fault_tolerance:
        figures[1] += rates.dd.sum(axis=1)
    for index in np.flatnonzero(np.array([has_own_coverage(entry) for entry in entries])[mixes].any(axis=1)):
        tick()
        mix = tuple(entries[kind] for kind in mixes[index])
        figures[:, index] = figures_of(subsystem_of(model, str(vote), mix, hours, on_fault))[:3]
    return figures
