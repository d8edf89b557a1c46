"""What an optimisation gives back."""

from dataclasses import dataclass
from typing import Literal

from safetycalc.base import Result
from safetycalc.optimise.hardware import OfAnyShape, Role


@dataclass(frozen=True, slots=True)
class Selection:
    """One chosen subsystem of a design, with the name of each channel's device or assembly."""

    role: Role
    vote: str
    devices: tuple[str, ...]
    test_interval_h: float
    name: str = ""


@dataclass(frozen=True, slots=True)
class FunctionPlan:
    """The PFD and PFH include the logic solver. Trips and costs leave it out, as the plant has it only once.

    All figures include the subsystems that `kept` names, which stay as they are.
    """

    name: str
    subsystems: tuple[Selection, ...]
    pfd_avg: float
    pfh: float
    spurious_trips_per_year: float
    capital: float
    lcc: float
    kept: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Costs:
    """The parts of life-cycle cost, each at its present value."""

    capital: float
    upkeep: float
    trips: float
    accidents: float


@dataclass(frozen=True, slots=True)
class Plan:
    """A design for every function, and what they cost together."""

    functions: tuple[FunctionPlan, ...]
    capital: float
    lcc: float
    costs: Costs
    spurious_trips_per_year: float
    expected_loss_per_year: float
    device_models: int


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A constraint that is not met: its field, its limit, and the nearest that a design comes to it."""

    constraint: str
    limit: float | None
    reached: float | None
    message: str


@dataclass(frozen=True, slots=True)
class Generation:
    """The life-cycle cost of a generation's feasible designs. Both are None while there is none."""

    number: int
    best: float | None
    median: float | None


@dataclass(frozen=True, slots=True)
class WhatIf:
    """The best plan when one assumption is scaled, and how the chosen plan would fare instead.

    `changed` holds the indexes of the functions whose design differs. `plan` is None if nothing is feasible.
    """

    assumption: Literal["trip_cost", "accident_cost", "beta"]
    factor: float
    plan: Plan | None
    changed: tuple[int, ...]
    chosen_lcc: float
    chosen_breaks: tuple[Obstacle, ...]


@dataclass(frozen=True, slots=True)
class Progress:
    """How far a run is. `history` and `bound` are enough to plot its convergence so far."""

    fraction: float
    stage: str
    history: tuple[Generation, ...]
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class Optimisation(Result):
    """`designs` has each function's sensors, logic solver and final elements, as `assess_function` takes them.

    No feasible plan costs less than `bound`, and `gap` is lcc / bound − 1. With `proven`, the bound is the true
    optimum, or it is certain that nothing is feasible. `optimum` is the exact solver's plan, if that is cheaper.
    """

    feasible: bool
    lcc: float | None = None
    capital: float | None = None
    designs: tuple[tuple[OfAnyShape, ...], ...] = ()
    plan: Plan | None = None
    solver: Literal["genetic", "exact"]
    seed: int
    bound: float | None = None
    gap: float | None = None
    proven: bool
    optimum: Plan | None = None
    obstacles: tuple[Obstacle, ...] = ()
    history: tuple[Generation, ...] = ()
    front: tuple[Plan, ...] = ()
    sensitivity: tuple[WhatIf, ...] = ()
