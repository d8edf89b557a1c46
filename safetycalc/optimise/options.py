"""Every subsystem that the allowed votes, devices and intervals make, worked out once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from itertools import combinations_with_replacement

import numpy as np

from safetycalc.optimise.appraisal import Fitted, fit
from safetycalc.optimise.costs import annuity_factor, device_capital, device_upkeep_per_year
from safetycalc.optimise.dominance import Flags, Floats, Ints
from safetycalc.optimise.problem import Device, Function, Problem, Role
from safetycalc.sif.inputs import MAX_CHANNELS, VOTES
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

    def take(self, picks: Ints) -> "Options":
        return Options(*(np.ascontiguousarray(getattr(self, field.name)[..., picks]) for field in fields(self)))

    @classmethod
    def joined(cls, tables: Sequence["Options"]) -> "Options":
        return cls(*(np.concatenate([getattr(each, field.name) for each in tables], axis=-1) for field in fields(cls)))

    def with_paid_for(self, catalogue: Sequence[Device], paid_for: Sequence[str]) -> "Options":
        """The same options for a function that has these devices already."""
        if not paid_for:
            return self
        in_use, capital = np.arange(MAX_CHANNELS)[:, None] < self.channels, np.zeros_like(self.capital)
        for index, device in enumerate(catalogue):
            count = ((self.devices == index) & in_use).sum(axis=0)
            capital += np.maximum(count - paid_for.count(device.name), 0) * device_capital(device)
        return replace(self, capital=capital, cost=self.cost - self.capital + capital)

    def fitted(self, problem: Problem, role: Role, index: int) -> Fitted:
        count, catalogue = self.channels[index], problem.devices(role)
        devices = [catalogue[device] for device in self.devices[:count, index]]
        return fit(problem, role, f"{self.needed[index]}oo{count}", devices, problem.intervals[self.interval[index]])

    def open_to(self, problem: Problem, role: Role, function: Function) -> Flags:
        """The options with the fault tolerance that the function needs, and none of the devices that it may not use."""
        needs = [
            MAX_CHANNELS
            if device.name in function.excluded_devices
            else max(function.min_hft, function.min_hft_by_device.get(device.name, 0))
            for device in problem.devices(role)
        ]
        return self.channels - self.needed >= np.array(needs)[self.devices].max(axis=0)


def all_options(problem: Problem, role: Role, tick: Callable[[], None]) -> Options:
    devices, economics = problem.devices(role), problem.economics
    rates, kinds = Rates.of(devices), range(len(devices))
    annuity = annuity_factor(economics.discount_rate, economics.life_years)
    prices = np.array([device_capital(device) for device in devices])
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
            tick()
            figures = subsystem_figures(vote, rates.take(mixes), hours, problem.model_of(role))
            upkeep = np.array([device_upkeep_per_year(device, hours) for device in devices])[mixes].sum(axis=1)
            cost = capital + annuity * (upkeep + economics.trip_cost * figures.trips_per_year)
            needed, channels, interval = (np.full(len(mixes), value) for value in (*vote, index))
            failure = np.stack([figures.pfd, figures.pfh])
            blocks.append((needed, channels, padded, interval, models, capital, cost, figures.trips_per_year, failure))
    options = Options(*(np.concatenate(column, axis=-1) for column in zip(*blocks, strict=True)))
    if not (np.isfinite(options.failure).all() and (options.cost < 1e100).all()):
        raise OverflowError("The costs or the failure rates are out of range.")
    return options
