"""The figures of one subsystem of any shape, as it stands."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from operator import attrgetter

import numpy as np

from safetycalc.sif.chains import detected_in_pfh, grid_of, pfd_curve, work_out
from safetycalc.sif.inputs import AnySubsystem, Channel, FailureModel, Subsystem, Vote
from safetycalc.sif.kernel import Figures, Rates, dangerous_at, subsystem_figures
from safetycalc.sif.timeline import Floats, Testing, samples

_model_fields, _rate_fields = attrgetter(*FailureModel.model_fields), attrgetter(*Channel.model_fields)


@dataclass(slots=True, unsafe_hash=True)
class _Design:
    """Equal to any other that has the same numbers, whatever the names of its subsystem and devices."""

    vote: Vote
    rates: tuple[tuple[float, ...], ...]
    interval_h: float
    model_values: Hashable
    model: FailureModel = field(compare=False)


def figures_of(subsystem: AnySubsystem, test_interval_h: float | None = None) -> Figures:
    """At its own test interval or another, which then holds for each of its groups.

    With channels down, the rest vote alone: 2oo3 becomes 2oo2. If too few are left, the PFD is 1.
    """
    figures = _as_it_stands(subsystem, test_interval_h)
    detected = detected_in_pfh(subsystem)
    return figures._replace(pfh=figures.pfh + detected) if detected else figures


def _as_it_stands(subsystem: AnySubsystem, test_interval_h: float | None) -> Figures:
    if not isinstance(subsystem, Subsystem):
        figures = work_out(subsystem.tested_every(test_interval_h) if test_interval_h else subsystem).figures
        # An average of ones can round to just under 1.
        return figures._replace(pfd=np.ones(())) if subsystem.is_defeated else figures
    interval_h, model = test_interval_h or subsystem.test_interval_h, _model_fields(subsystem)
    rates = tuple(map(_rate_fields, subsystem.all_channels))
    if subsystem.on_detected_fault == "trips":
        rates = tuple((du, dd, su, sd + dd) for du, dd, su, sd in rates)
    whole = _remembered_figures(_Design(subsystem.voting, rates, interval_h, model, subsystem))
    if not subsystem.channels_down:
        return whole
    if subsystem.is_defeated:
        return whole._replace(pfd=np.ones(()))
    vote, left = _in_service(subsystem)
    rest = _remembered_figures(_Design(vote, tuple(rates[index] for index in left), interval_h, model, subsystem))
    # With a large β the PDS factors can rank the smaller vote above the larger. Losing a channel is never a gain.
    return whole._replace(pfd=np.maximum(whole.pfd, rest.pfd), pfh=np.maximum(whole.pfh, rest.pfh))


@lru_cache(maxsize=4096)
def _remembered_figures(design: _Design) -> Figures:
    """A late test changes one subsystem of a function, and a plant has the same few subsystems many times over."""
    du, dd, su, sd = np.array(design.rates).T
    return subsystem_figures(design.vote, Rates(du, dd, su + sd), design.interval_h, design.model)


def forget_figures() -> None:
    """For benchmarks, which must not time what is remembered."""
    _remembered_figures.cache_clear()
    work_out.cache_clear()
    pfd_with_worst_common_cause.cache_clear()


def pfd_at(subsystem: AnySubsystem, time_h: Floats) -> Floats:
    """PFD(t) of one subsystem. After its mission time it starts again as new."""
    if subsystem.is_defeated:
        return np.ones_like(time_h)
    if not isinstance(subsystem, Subsystem):
        return pfd_curve(subsystem, time_h % subsystem.span_h)
    vote, left = _in_service(subsystem)
    rates, testing = Rates.of(subsystem.all_channels).take(left), Testing.of(subsystem, subsystem.test_interval_h)
    hidden_h = testing.hidden_h(time_h % testing.span_h)
    return dangerous_at(vote, rates.du[:, None], rates.dd[:, None], hidden_h, subsystem)[0]


@lru_cache(maxsize=256)
def pfd_with_worst_common_cause(subsystem: AnySubsystem) -> float:
    """The average PFD if each G is the largest that any N − M + 1 voters give."""
    if isinstance(subsystem, Subsystem) and not subsystem.channels_down:
        vote, (du, dd, _) = subsystem.voting, Rates.of(subsystem.all_channels)
        hidden_h, weights = samples(Testing.of(subsystem, subsystem.test_interval_h), float(du.max()) * vote.channels)
        pfd = dangerous_at(vote, du[:, None], dd[:, None], hidden_h, subsystem, worst=True)[0]
    else:
        time_h, weights = grid_of(subsystem).moments()
        pfd = pfd_curve(subsystem, time_h, worst=True)
    return min(float(pfd @ weights), 1.0)


def _in_service(subsystem: Subsystem) -> tuple[Vote, list[int]]:
    left = [index for index in range(subsystem.voting.channels) if index not in subsystem.channels_down]
    return Vote(subsystem.voting.needed, len(left)), left
