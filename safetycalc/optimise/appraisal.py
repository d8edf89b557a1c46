"""The figures and costs of given designs. Every figure that a result shows comes from here, by `assess_function`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from safetycalc.optimise.costs import annuity_factor, device_capital, device_upkeep_per_year, loss_per_failure, to_buy
from safetycalc.optimise.hardware import Assembly, Entry, OnDetectedFault, Slot, devices_in
from safetycalc.optimise.problem import Function, Problem
from safetycalc.optimise.results import Costs, FunctionPlan, Obstacle, Plan, Selection
from safetycalc.sif import Channel, FunctionCase, Subsystem, assess_function
from safetycalc.sif.inputs import VOTES, AnySubsystem, Chain, ChainPart, ChannelVote, FailureModel

# Sums that differ from a limit only by rounding are within it.
ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Fitted:
    """A slot's subsystem, and the priced device or assembly of each of its channels."""

    slot: Slot
    devices: tuple[Entry, ...]
    subsystem: ChannelVote


Design = Sequence[Fitted]


def _unpriced(entry: Entry) -> Channel | Chain:
    if isinstance(entry, Assembly):
        names = set(ChainPart.model_fields)
        return Chain(parts=tuple(ChainPart(**part.model_dump(include=names)) for part in entry.parts))
    return Channel(**entry.model_dump(include=set(Channel.model_fields)))


@lru_cache(maxsize=4096)
def subsystem_of(
    model: FailureModel, vote: str, devices: tuple[Entry, ...], test_interval_h: float, on_fault: OnDetectedFault = None
) -> ChannelVote:
    shape = ChannelVote if any(isinstance(entry, Assembly) for entry in devices) else Subsystem
    arrangement = {"vote": vote, "channels": tuple(map(_unpriced, devices)), "test_interval_h": test_interval_h}
    return shape.model_validate(model.model_dump() | arrangement | {"on_detected_fault": on_fault})


def fit(problem: Problem, slot: Slot, vote: str, devices: Sequence[Entry], test_interval_h: float) -> Fitted:
    """A subsystem of these entries, one a channel, under the problem's failure model."""
    model = problem.model_of(slot.role)
    return Fitted(
        slot, tuple(devices), subsystem_of(model, vote, tuple(devices), test_interval_h, slot.on_detected_fault)
    )


def logic_subsystem(problem: Problem) -> ChannelVote:
    solver = problem.logic_solver
    channels, model = (solver,) * VOTES[solver.vote].channels, solver.model or problem.model
    return subsystem_of(model, solver.vote, channels, solver.test_interval_h, solver.on_detected_fault)


def in_order(problem: Problem, function: Function, design: Design) -> tuple[AnySubsystem, ...]:
    """Sensors, logic solver, final elements. Of each, what is kept comes last."""
    parts: list[tuple[str, AnySubsystem]] = [(part.slot.role, part.subsystem) for part in design]
    parts += [("logic_solver", logic_subsystem(problem))] * function.shares_logic_solver
    parts += [(each.role, each.subsystem) for each in function.kept]
    return tuple(part for role in ("sensor", "logic_solver", "final_element") for own, part in parts if own == role)


@lru_cache(maxsize=4096)
def verified(*subsystems: AnySubsystem) -> tuple[float, float, float]:
    """PFD, PFH and trips a year. A front repeats a few designs many times, so they are remembered."""
    result = assess_function(FunctionCase(subsystems=subsystems))
    return result.pfd_avg, result.pfh, result.spurious_trips_per_year


def shared_costs(problem: Problem) -> tuple[float, float, float]:
    """The capital, yearly upkeep and yearly trips that the plant has once, whatever the designs."""
    solver, logic, once = problem.logic_solver, logic_subsystem(problem), problem.economics.design
    once += problem.economics.startup
    if not any(function.shares_logic_solver for function in problem.functions):
        return once, 0.0, 0.0
    count = logic.voting.channels
    capital = once + max(count - solver.installed, 0) * device_capital(solver)
    return capital, count * device_upkeep_per_year(solver, solver.test_interval_h), verified(logic)[2]


def kept_costs(function: Function) -> tuple[float, float, float]:
    """The capital, yearly upkeep and yearly trips of what the function keeps."""
    return (
        sum((each.capital for each in function.kept), 0.0),
        sum((each.upkeep_per_year for each in function.kept), 0.0),
        sum((verified(each.subsystem)[2] for each in function.kept), 0.0),
    )


def held_to(problem: Problem, function: Function, intervals_h: Sequence[float]) -> Function:
    return function.at(max([problem.longest_given_h(function), *intervals_h]))


def appraise(problem: Problem, designs: Sequence[Design]) -> Plan:
    """The life-cycle cost of one design for each function, whether or not they meet the constraints.

    LCC = capital + A × (upkeep + trip cost × trips + expected accident cost), with A from `annuity_factor`.
    """
    economics = problem.economics
    annuity = annuity_factor(economics.discount_rate, economics.life_years)
    capital, upkeep, trips = shared_costs(problem)
    loss, plans = 0.0, []
    for index, (function, design) in enumerate(zip(problem.functions, designs, strict=True)):
        pfd, pfh, _ = verified(*in_order(problem, function, design))
        own_capital, own_upkeep, own_trips = kept_costs(function)
        for part in design:
            devices, hours = devices_in(*part.devices), part.subsystem.test_interval_h
            own_capital += sum(map(device_capital, to_buy(devices, part.slot.installed)))
            own_upkeep += sum(device_upkeep_per_year(device, hours) for device in devices)
            own_trips += verified(part.subsystem)[2]
        held = held_to(problem, function, [part.subsystem.test_interval_h for part in design])
        own_loss = loss_per_failure(held) * (pfh if held.high_demand else pfd)
        own_lcc = own_capital + annuity * (own_upkeep + economics.trip_cost * own_trips + own_loss)
        selections, kept = tuple(map(_selection, design)), tuple(each.name for each in function.kept)
        name = problem.function_name(index)
        plans.append(FunctionPlan(name, selections, pfd, pfh, own_trips, own_capital, own_lcc, kept))
        capital, upkeep, trips, loss = capital + own_capital, upkeep + own_upkeep, trips + own_trips, loss + own_loss
    costs = Costs(capital, annuity * upkeep, annuity * economics.trip_cost * trips, annuity * loss)
    models = {(part.slot.role, device) for design in designs for part in design for device in part.devices}
    lcc = costs.capital + costs.upkeep + costs.trips + costs.accidents
    return Plan(tuple(plans), capital, lcc, costs, trips, loss, len(models))


def _selection(part: Fitted) -> Selection:
    names = tuple(entry.name for entry in part.devices)
    return Selection(part.slot.role, part.subsystem.vote, names, part.subsystem.test_interval_h, part.slot.name)


def breaches(problem: Problem, plan: Plan) -> tuple[Obstacle, ...]:
    """The constraints that a plan breaks, and by how much."""
    return (*_function_breaches(problem, plan), *_plant_breaches(problem, plan))


def too_high(constraint: str, what: str, reached: float, limit: float, form: str = ".3g") -> Obstacle:
    """
    >>> too_high("capital_budget", "Capital", 1200, 1000, ",.0f").message
    'Capital is 1,200, which is 200 (20 %) over the limit of 1,000.'
    """
    percent = 100 * (reached / limit - 1) if limit else 0
    share = f" ({percent:{',.0f' if percent >= 10 else '.2g'}} %)" if limit else ""
    message = f"{what} is {reached:{form}}, which is {reached - limit:{form}}{share} over the limit of {limit:{form}}."
    return Obstacle(constraint, limit, reached, message)


def _function_breaches(problem: Problem, plan: Plan) -> Iterator[Obstacle]:
    for index, (given, own) in enumerate(zip(problem.functions, plan.functions, strict=True)):
        path, function = f"functions.{index}", held_to(problem, given, [p.test_interval_h for p in own.subsystems])
        measure, figure = ("pfh", own.pfh) if function.high_demand else ("pfd", own.pfd_avg)
        if figure > function.limit * ROUNDING**2:
            yield too_high(f"{path}.max_{measure}", f"The {measure.upper()} of {own.name}", figure, function.limit)
        for part in own.subsystems:
            needed = max(function.min_hft, *(function.min_hft_by_device.get(name, 0) for name in part.devices))
            if (tolerance := VOTES[part.vote].fault_tolerance) < needed:
                message = f"{own.name} needs a fault tolerance of {needed}, and {part.vote} has {tolerance}."
                yield Obstacle(f"{path}.min_hft", needed, tolerance, message)
            for name in sorted(set(part.devices) & set(function.excluded_devices)):
                yield Obstacle(f"{path}.excluded_devices", None, None, f"{own.name} may not use {name}.")


def _plant_breaches(problem: Problem, plan: Plan) -> Iterator[Obstacle]:
    for constraint, what, reached, form in (
        ("capital_budget", "Capital", plan.capital, ",.0f"),
        ("max_trips_per_year", "The number of trips a year", plan.spurious_trips_per_year, ".3g"),
        ("max_device_models", "The number of device models", plan.device_models, ".0f"),
    ):
        limit = getattr(problem, constraint)
        if limit is not None and reached > limit * ROUNDING**2:
            yield too_high(constraint, what, reached, limit, form)
    if problem.one_interval_per_unit:
        intervals: dict[str, set[float]] = {}
        for function, own in zip(problem.functions, plan.functions, strict=True):
            intervals.setdefault(function.unit, set()).update(part.test_interval_h for part in own.subsystems)
        for unit, used in intervals.items():
            if len(used) > 1:
                message = f"{unit or 'The unit'} is tested at {len(used)} different intervals."
                yield Obstacle("one_interval_per_unit", 1, len(used), message)
