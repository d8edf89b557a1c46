"""One of the plant's functions as the optimiser takes it: what it is held to, what is chosen and what is kept."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from pydantic import ValidationError

from apps.optimisation.catalogue import Catalogue, priced
from apps.optimisation.models import Run
from apps.optimisation.requirements import Sizing, least_fault_tolerance, limit_of, why_not_designable
from apps.optimisation.scope import KEEP, OWN, Opening, Scope, choice_for, is_chained, scope_of
from apps.sis.cases import as_subsystem
from apps.sis.data import DeviceData, FunctionData, GroupData, PartData, Stage
from apps.sis.findings import missing_from_stage
from apps.sis.verification import judge
from safetycalc.bands import band_of_sil
from safetycalc.base import errors_by_field
from safetycalc.optimise.costs import device_capital, device_upkeep_per_year
from safetycalc.optimise.hardware import ROLES, Device
from safetycalc.optimise.problem import MAX_INTERVALS
from safetycalc.sif.inputs import VOTES

Fault = tuple[str, str]
Ticked = Mapping[str, Sequence[str]]
"""The names of the entries that were ticked, by role."""

_CLAIMS = ("name", "device_type", "systematic_capability")


@dataclass(frozen=True)
class Candidate:
    """`tested` holds the function with the target that each longest interval gives it. The shortest asks least."""

    run: Run
    today: FunctionData
    tested: dict[float, FunctionData]
    solver: DeviceData
    catalogue: Catalogue
    scope: Scope
    # For each subsystem that is chosen, the entries that it may have.
    suited: tuple[tuple[str, ...], ...]

    @classmethod
    def of(
        cls,
        run: Run,
        function: FunctionData,
        sizing: Sizing,
        solver: DeviceData,
        catalogue: Catalogue,
        ticked: Ticked,
    ) -> "Candidate":
        """Adds to the catalogue what its subsystems have today, where they may keep that."""
        choices = {stage.id: choice_for(function, stage, run.subsystem_choices) for stage in function.stages}
        groups = {group.id: group for group in function.groups if not group.within}
        to_leave = {pk: _why_left(choices[pk], group, catalogue, ticked) for pk, group in groups.items()}
        scope = scope_of(function, solver.id, to_leave)
        suited = [
            _suited(choices[each.id], groups[each.id], catalogue, ticked) if each.id else tuple(ticked[each.role])
            for each in scope.chosen
        ]
        left = {each.id for each in scope.left}
        given = [group.test_interval_h or 0 for group in function.groups if (group.within or group.id) in left]
        given_h = max([*given, run.logic_solver_interval_h * bool(scope.solver)])
        longest = sorted({max(hours, given_h) for hours in run.test_intervals_h[: MAX_INTERVALS + 1]})
        tested = {hours: sizing.at(function, hours) for hours in longest or [run.logic_solver_interval_h]}
        return cls(run, function, tested, solver, catalogue, scope, tuple(suited))

    @property
    def easiest(self) -> FunctionData:
        return self.tested[min(self.tested)]

    @property
    def may_be_in_high_demand(self) -> bool:
        return any(each.high_demand for each in self.tested.values())

    @cached_property
    def kept(self) -> list[Stage]:
        left = {each.id for each in self.scope.left}
        return [stage for stage in self.today.stages if stage.id in left]

    def group_in(self, opening: Opening) -> GroupData | None:
        return next((group for group in self.today.groups if group.id == opening.id), None)

    @property
    def demands_per_year(self) -> float | None:
        from_lopa = self.easiest.demands_per_year
        shared = self.run.demands_per_year if from_lopa is None else from_lopa
        return self.run.function_figures.get(self.today.id, {}).get("demands_per_year", shared)

    @property
    def accident_cost(self) -> float | None:
        return self.run.function_figures.get(self.today.id, {}).get("accident_cost", self.run.accident_cost)

    def faults(self) -> Iterator[Fault]:
        function = self.easiest
        if why := why_not_designable(function):
            yield "functions", f"{function.name} {why}"
        elif not self.scope.chosen:
            yield "functions", f"{function.name} has nothing to design. {self.scope.left_text}"
        elif self.demands_per_year is None and not function.high_demand:
            yield "demands_per_year", f"LOPA gives no demand rate for {function.name}, so it needs one here."
        if self.accident_cost is None:
            yield "accident_cost", f"{function.name} needs the cost of an accident."
        for stage in self.kept:
            if lacking := _lacking(stage, function):
                yield "functions", f"{function.name} keeps {stage.name} as it is, which is incomplete. {lacking}"

    def faults_of_what_is_given(self, function: FunctionData) -> Iterator[Fault]:
        """The logic solver and what is kept are not chosen, so no design could make up for them."""
        assert function.target
        needs = f"{function.name} needs {band_of_sil(function.target.sil)}{' in high demand' * function.high_demand}"
        if self.scope.solver:
            if (tolerance := least_fault_tolerance(function, self.solver)) is None:
                yield "logic_solver", f"{needs}, which the capability or the type of {self.solver.name} does not allow."
            elif tolerance > VOTES[self.run.logic_solver_vote].fault_tolerance:
                yield "logic_solver_vote", f"{needs}, so the logic solver needs a fault tolerance of {tolerance}."
        verdict = judge(function, [as_subsystem(each, function) for each in self.kept]).verdict if self.kept else None
        for check in verdict.checks if verdict else ():
            if check.part != "probability" and not check.passed:
                yield "functions", f"{needs}, which what it keeps as it is does not allow. {check.reason}"

    def as_problem(self) -> dict[str, Any]:
        required = {hours: self._requirement(each) for hours, each in self.tested.items()}
        later = [
            required[more] | {"from_h": more} for less, more in pairwise(required) if required[more] != required[less]
        ]
        return {
            "name": self.today.name,
            "unit": self.today.node,
            # A high-demand function's cost follows from its PFH, whatever its demand rate.
            "demands_per_year": self.demands_per_year or 0.0,
            "accident_cost": self.accident_cost,
            **required[min(required)],
            "longer_intervals": later,
            **self._subsystems(),
        }

    def _requirement(self, function: FunctionData) -> dict[str, Any]:
        entries = [entry for own in self.catalogue.entries.values() for entry in own.items()]
        if why_not_designable(function) or any(self.faults_of_what_is_given(function)):
            return {"max_pfd": 1.0, "excluded_devices": [name for name, _ in entries]}
        needs = {name: _tolerance_of_chain(function, parts) for name, parts in entries}
        least = min((need for need in needs.values() if need is not None), default=0)
        return {
            "max_pfh" if function.high_demand else "max_pfd": limit_of(function),
            "min_hft": least,
            "min_hft_by_device": {name: need for name, need in needs.items() if need is not None and need > least},
            "excluded_devices": [name for name, need in needs.items() if need is None],
        }

    def _subsystems(self) -> dict[str, Any]:
        slots = [self._slot(*each) for each in zip(self.scope.chosen, self.suited, strict=True)]
        if self.kept or len(slots) != len(ROLES) or any(each["devices"] or each["on_detected_fault"] for each in slots):
            kept = list(map(self._kept, self.kept))
            return {"subsystems": slots, "kept": kept, "shares_logic_solver": bool(self.scope.solver)}
        return {"installed": {slot["role"]: slot["installed"] for slot in slots}}

    def _slot(self, opening: Opening, suited: Sequence[str]) -> dict[str, Any]:
        entries, group = self.catalogue.entries[opening.role], self.group_in(opening)
        offered = {part.device.name for parts in entries.values() for part in parts if part.device}
        return {
            "role": opening.role,
            "name": opening.name,
            "devices": None if set(suited) == entries.keys() else suited,
            "installed": [name for name in self.paid_for(group) if name in offered],
            "on_detected_fault": on_detected_fault([group], self.may_be_in_high_demand),
        }

    @property
    def _is_paid_for(self) -> bool:
        return self.today.state == "installed" and not self.run.price_as_new

    def paid_for(self, group: GroupData | None) -> list[str]:
        parts = _every_part(group) if group and self._is_paid_for else []
        return [part.device.name for part in parts if part.device]

    def _kept(self, stage: Stage) -> dict[str, Any]:
        """The shared logic solver is priced once, wherever it appears."""
        subsystem = as_subsystem(stage, replace(self.today, high_demand=self.may_be_in_high_demand))
        capital = upkeep = 0.0
        for group in stage.groups if not self.why_unpriced(stage) else ():
            models = [each for each in self.catalogue.models_of(_every_part(group)) if str(each.pk) != self.solver.id]
            for device in (Device.model_validate(priced(each)) for each in models):
                capital += 0.0 if self._is_paid_for else device_capital(device)
                upkeep += device_upkeep_per_year(device, float(group.test_interval_h or 0))
        figures = {"subsystem": _anonymous(subsystem.model_dump()), "capital": capital, "upkeep_per_year": upkeep}
        return {"role": stage.role, "name": stage.name, **figures}

    def why_unpriced(self, stage: Stage) -> str:
        return self.catalogue.why_unpriced([part for group in stage.groups for part in group.parts])

    @property
    def scope_as_priced(self) -> Scope:
        """With a word on what is kept and has no price."""
        left = [
            replace(each, why="; ".join(dict.fromkeys((each.why, lack, "its costs are left out")))) if lack else each
            for each, lack in zip(self.scope.left, map(self.why_unpriced, self.kept), strict=True)
        ]
        return replace(self.scope, left=tuple(left))


def on_detected_fault(groups: Sequence[GroupData | None], high_demand: bool) -> str | None:
    """As the verdict counts detected faults. Where the subsystems differ, as if none of them tripped."""
    if groups and all(group and group.detected_fault_trips for group in groups):
        return "trips"
    return "alarms" if high_demand else None


def _why_left(choice: str, group: GroupData, catalogue: Catalogue, ticked: Ticked) -> str:
    if choice == KEEP:
        return "by choice"
    if group.role not in ROLES:
        return ""
    needs_its_own = choice == OWN or (is_chained(group) and not _assemblies(group, catalogue, ticked))
    return catalogue.why_unpriced(group.parts) if needs_its_own else ""


def _assemblies(group: GroupData, catalogue: Catalogue, ticked: Ticked) -> list[str]:
    return [name for name in ticked[group.role] if len(catalogue.entries[group.role][name]) > 1]


def _suited(choice: str, group: GroupData, catalogue: Catalogue, ticked: Ticked) -> tuple[str, ...]:
    """A chain is never offered a single device, which would drop its other parts."""
    if choice == OWN:
        return tuple(catalogue.add_channels_of(group))
    if is_chained(group):
        own = [] if catalogue.why_unpriced(group.parts) else catalogue.add_channels_of(group)
        return tuple(dict.fromkeys([*_assemblies(group, catalogue, ticked), *own]))
    return tuple(ticked[group.role])


def _lacking(stage: Stage, function: FunctionData) -> str:
    for missing in missing_from_stage(stage, function):
        return missing
    try:
        as_subsystem(stage, function)
    except ValidationError as error:
        return next(iter(errors_by_field(error).values()))[0]
    return ""


def _every_part(group: GroupData) -> list[PartData]:
    return [part for channel in group.each_channel for part in channel.parts]


def _tolerance_of_chain(function: FunctionData, parts: Sequence[PartData]) -> int | None:
    """Architecture and capability go by the weakest part."""
    needs = [least_fault_tolerance(function, part.device) for part in parts if part.device]
    return None if None in needs else max(filter(None, needs), default=0)


def _anonymous(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _anonymous(each) for key, each in value.items() if key not in _CLAIMS}
    return list(map(_anonymous, value)) if isinstance(value, list | tuple) else value
