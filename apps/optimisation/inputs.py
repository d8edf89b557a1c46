"""From a run's settings and the plant as it stands to a problem. All of it is kept with the run."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from django.db.models import Q
from pydantic import TypeAdapter, ValidationError

from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import Plant
from apps.optimisation.models import Run
from apps.optimisation.requirements import Sizing, least_fault_tolerance, limit_of, why_not_designable
from apps.plants.models import DeviceModel
from apps.plants.models.devices import RATES
from apps.sis import selectors
from apps.sis.data import DeviceData, FunctionData
from apps.sis.designs import as_device_data, read_functions
from apps.sis.models import Channel
from apps.sis.verification import verify_design
from safetycalc.bands import band_of_sil
from safetycalc.base import errors_by_field
from safetycalc.optimise import Problem
from safetycalc.optimise.appraisal import Fitted, appraise
from safetycalc.optimise.problem import MAX_FUNCTIONS, MAX_INTERVALS, ROLES, Device, Installed
from safetycalc.optimise.results import Plan
from safetycalc.sif.inputs import MAX_CHANNELS, VOTES, Subsystem

PRICES = {
    "purchase": "purchase price",
    "install": "installation cost",
    "maintenance_per_year": "yearly maintenance cost",
    "test": "test cost",
    "repair": "repair cost",
}
_MODEL = ("beta", "beta_d", "common_cause", "mttr_h", "mrt_h", "proof_test_coverage", "mission_h")
_PARTIAL = ("partial_test_coverage", "partial_test_interval_h")
_GENETIC = ("population", "generations", "patience", "crossover", "mutation")
_AS_THEY_ARE = (
    *("mixed_devices", "test_intervals_h", "solver", "seed"),
    *("capital_budget", "max_device_models", "max_trips_per_year", "one_interval_per_unit"),
)
# Where the problem's name for a setting is not the run's.
_RENAMED = {
    "catalogue": "devices",
    "votes.sensor": "sensor_votes",
    "votes.final_element": "final_element_votes",
    "logic_solver.vote": "logic_solver_vote",
    "logic_solver.test_interval_h": "logic_solver_interval_h",
    "economics.design": "design_cost",
    "economics.startup": "startup_cost",
}


@dataclass(frozen=True)
class Inputs:
    """`functions` are as they stood, in the problem's order. `today` is their cost, or `today_lacks` says why not."""

    problem: Problem
    functions: tuple[FunctionData, ...]
    devices: dict[str, DeviceData]
    today: Plan | None
    today_lacks: str
    # None in a run of the first release.
    sizing: Sizing | None = None

    @staticmethod
    def read(stored: Any) -> "Inputs":
        return _adapter().validate_python(stored)


@cache
def _adapter() -> TypeAdapter[Inputs]:
    return TypeAdapter(Inputs)


def lacks(device: DeviceModel) -> list[str]:
    """The rates and costs that must be entered before a device can be offered."""
    rates = [symbol for name, symbol in RATES.items() if getattr(device, name) is None]
    return rates + [label for name, label in PRICES.items() if getattr(device, name) is None]


def gather(plant: Plant, run: Run) -> Inputs:
    """Raises `Invalid`, by the run's own fields, if no problem can be made or it is past the size limits."""
    if not 0 < len(run.functions) <= MAX_FUNCTIONS:
        raise Invalid.of("functions", f"Choose from 1 to {MAX_FUNCTIONS} functions.")
    catalogue = {str(device.pk): device for device in DeviceModel.objects.filter(plant=plant)}
    offered, solver = [catalogue[pk] for pk in run.devices], catalogue[str(run.logic_solver_id)]
    functions, sizing = selectors.load(plant, run.functions), Sizing.of(plant, run.functions)
    longest = sorted({max(hours, run.logic_solver_interval_h) for hours in run.test_intervals_h[: MAX_INTERVALS + 1]})
    # Each function with the target that each longest interval gives it. The shortest asks least.
    tested = [
        {hours: sizing.at(each, hours) for hours in longest or [run.logic_solver_interval_h]} for each in functions
    ]
    easiest = [by_hours[min(by_hours)] for by_hours in tested]
    _refuse([*_device_faults(plant, offered, solver), *_function_faults(run, easiest)])
    devices = {device.name: as_device_data(device) for device in (*offered, solver)}
    _refuse(_logic_solver_faults(run, easiest, devices[solver.name]))
    given = [
        _function(run, each, [devices[device.name] for device in offered], devices[solver.name]) for each in tested
    ]
    try:
        problem = Problem.model_validate(
            _problem(run, given, offered, solver, 0 if run.price_as_new else _installed_channels(plant, solver))
        )
    except ValidationError as error:
        raise Invalid({_field_of(path): why for path, why in errors_by_field(error).items()}) from None
    return Inputs(problem, tuple(functions), devices, *_today(run, problem, functions, catalogue), sizing)


def _refuse(faults: Iterable[tuple[str, str]]) -> None:
    errors: dict[str, list[str]] = {}
    for field, why in faults:
        errors.setdefault(field, []).append(why)
    if errors:
        more = {field: [f"And {len(why) - 5} more."] * (len(why) > 5) for field, why in errors.items()}
        raise Invalid({field: why[:5] + more[field] for field, why in errors.items()})


def _device_faults(plant: Plant, offered: list[DeviceModel], solver: DeviceModel) -> Iterator[tuple[str, str]]:
    for field, device in (*(("devices", device) for device in offered), ("logic_solver", solver)):
        if (device.role == "logic_solver") != (field == "logic_solver"):
            yield field, f"{device.name} is {'not ' if field == 'logic_solver' else ''}a logic solver."
        elif missing := lacks(device):
            yield field, f"{device.name} has no {', '.join(missing)}. Enter that in the device catalogue."
        elif plant.architecture_rule == "route-1h" and not device.device_type:
            yield field, f"{device.name} has no type, A or B, which route 1H needs."
    for role in ROLES:
        if all(device.role != role for device in offered):
            yield "devices", f"Allow at least one {role.replace('_', ' ')}."


def _function_faults(run: Run, functions: list[FunctionData]) -> Iterator[tuple[str, str]]:
    for pk in run.function_figures.keys() - set(run.functions):
        yield "function_figures", f"{pk[:40]} is not one of this run's functions."
    for function in functions:
        if why := why_not_designable(function):
            yield "functions", f"{function.name} {why}"
        elif _demands(run, function) is None and not function.high_demand:
            yield "demands_per_year", f"LOPA gives no demand rate for {function.name}, so it needs one here."
        if _accident_cost(run, function) is None:
            yield "accident_cost", f"{function.name} needs the cost of an accident."


def _logic_solver_faults(run: Run, functions: list[FunctionData], solver: DeviceData) -> Iterator[tuple[str, str]]:
    """The solver is not chosen, so no design could make up for it."""
    if run.logic_solver_vote not in VOTES:
        yield "logic_solver_vote", "Write a vote as MooN, such as 1oo2."
        return
    for function in functions:
        assert function.target
        needs = f"{function.name} needs {band_of_sil(function.target.sil)}{' in high demand' * function.high_demand}"
        if (tolerance := least_fault_tolerance(function, solver)) is None:
            yield "logic_solver", f"{needs}, which the capability or the type of {solver.name} does not allow."
        elif tolerance > VOTES[run.logic_solver_vote].fault_tolerance:
            yield "logic_solver_vote", f"{needs}, so the logic solver needs a fault tolerance of {tolerance}."


def _demands(run: Run, function: FunctionData) -> float | None:
    from_lopa = function.demands_per_year
    shared = run.demands_per_year if from_lopa is None else from_lopa
    return run.function_figures.get(function.id, {}).get("demands_per_year", shared)


def _accident_cost(run: Run, function: FunctionData) -> float | None:
    return run.function_figures.get(function.id, {}).get("accident_cost", run.accident_cost)


def _priced(device: DeviceModel) -> dict[str, Any]:
    return {"name": device.name, **device.rates_per_h, **{name: getattr(device, name) for name in PRICES}}


def _function(
    run: Run, tested: dict[float, FunctionData], devices: list[DeviceData], solver: DeviceData
) -> dict[str, Any]:
    function = next(iter(tested.values()))
    required = {hours: _requirement(run, each, devices, solver) for hours, each in tested.items()}
    later = [
        required[hours] | {"from_h": hours} for less, hours in pairwise(required) if required[hours] != required[less]
    ]
    return {
        "name": function.name,
        "unit": function.node,
        # A high-demand function's cost follows from its PFH, whatever its demand rate.
        "demands_per_year": _demands(run, function) or 0.0,
        "accident_cost": _accident_cost(run, function),
        **required[min(required)],
        "longer_intervals": later,
        "installed": _installed(run, function, devices),
    }


def _requirement(run: Run, function: FunctionData, devices: list[DeviceData], solver: DeviceData) -> dict[str, Any]:
    if why_not_designable(function) or any(_logic_solver_faults(run, [function], solver)):
        return {"max_pfd": 1.0, "excluded_devices": [device.name for device in devices]}
    needs = {device.name: least_fault_tolerance(function, device) for device in devices}
    least = min((need for need in needs.values() if need is not None), default=0)
    return {
        "max_pfh" if function.high_demand else "max_pfd": limit_of(function),
        "min_hft": least,
        "min_hft_by_device": {name: need for name, need in needs.items() if need is not None and need > least},
        "excluded_devices": [name for name, need in needs.items() if need is None],
    }


def _installed(run: Run, function: FunctionData, among: list[DeviceData]) -> dict[str, list[str]]:
    offered = {device.id for device in among if function.state == "installed" and not run.price_as_new}
    return {
        group.role: [
            part.device.name
            for each in group.each_channel
            for part in each.parts
            if part.device and part.device.id in offered
        ][:MAX_CHANNELS]
        for group in function.groups
        if group.role in ROLES
    }


def _installed_channels(plant: Plant, solver: DeviceModel) -> int:
    """The most channels of this logic solver that any installed function has."""
    its_own = Q(device=solver) | Q(device=None, item__device_model=solver)
    using = Channel.objects.filter(its_own, subsystem__function__state="installed")
    functions = read_functions(
        plant, selectors.functions_of(plant, using.values_list("subsystem__function", flat=True))
    )
    groups = (group for function in functions for group in function.groups if group.role == "logic_solver")
    counts = (
        sum(
            bool(part.device and part.device.id == str(solver.pk)) for each in group.each_channel for part in each.parts
        )
        for group in groups
    )
    return min(max(counts, default=0), MAX_CHANNELS)


def _problem(
    run: Run, functions: list[dict[str, Any]], offered: list[DeviceModel], solver: DeviceModel, solvers_installed: int
) -> dict[str, Any]:
    def settings(*names: str) -> dict[str, Any]:
        return {name: getattr(run, name) for name in names}

    paid_once = {"design": run.design_cost, "startup": run.startup_cost}
    arrangement = {"vote": run.logic_solver_vote, "test_interval_h": run.logic_solver_interval_h}
    return {
        "model": settings(*_MODEL),
        "final_element_model": settings(*_MODEL, *_PARTIAL) if run.partial_test_coverage else None,
        "catalogue": {role: [_priced(device) for device in offered if device.role == role] for role in ROLES},
        "votes": {"sensor": run.sensor_votes, "final_element": run.final_element_votes},
        "logic_solver": _priced(solver) | arrangement | {"installed": solvers_installed},
        "economics": paid_once | settings("discount_rate", "life_years", "trip_cost"),
        "functions": functions,
        "genetic": settings(*_GENETIC),
        "front": True,
        "sensitivity": True,
        **settings(*_AS_THEY_ARE),
    }


def _field_of(path: str) -> str:
    parts = path.split(".")
    candidates = (_RENAMED.get(".".join(parts[:2])), _RENAMED.get(parts[0]), parts[-1], parts[0])
    known = {field.name for field in Run.content_fields()}
    return next((name for name in candidates if name and name in known), WHOLE_ROW)


def _today(
    run: Run, problem: Problem, functions: list[FunctionData], catalogue: dict[str, DeviceModel]
) -> tuple[Plan | None, str]:
    """Today's sensors and final elements, with the run's logic solver, like any proposal."""
    designs: list[list[Fitted]] = []
    owned = []
    for given, function in zip(problem.functions, functions, strict=True):
        # Also those that the run does not offer.
        owned.append(
            given.model_copy(
                update={"installed": Installed.model_validate(_installed(run, function, function.devices))}
            )
        )
        case = verify_design(function).case
        if case is None:
            return None, f"{function.name} has no complete design."
        designs.append([])
        for group, subsystem in zip(function.groups, case.subsystems, strict=True):
            if group.role not in ROLES or not isinstance(subsystem, Subsystem):
                continue
            used = [catalogue[part.device.id] for part in group.parts if part.device]
            if unpriced := next((device for device in used if lacks(device)), None):
                return None, f"{unpriced.name} has no {lacks(unpriced)[0]}."
            try:
                devices = tuple(Device(**_priced(device)) for device in used)
            except ValidationError:
                return None, f"A cost of a device in {function.name} is out of range."
            designs[-1].append(Fitted(group.role, devices * (subsystem.voting.channels // len(devices)), subsystem))
    return appraise(problem.model_copy(update={"functions": tuple(owned)}), designs), ""
