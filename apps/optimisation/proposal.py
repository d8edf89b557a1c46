"""One plan of a run beside the designs that it would replace. Pages, the API and the report all show this."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from apps.core.wording import first_few
from apps.optimisation.inputs import Inputs
from apps.sis.data import ROLES, ChannelData, DeviceData, FunctionData, GroupData
from apps.sis.verification import Outcome, verify_design
from apps.sis.wording import duration
from safetycalc.bands import band_of_sil
from safetycalc.base import Step
from safetycalc.optimise import Problem
from safetycalc.optimise.costs import device_capital
from safetycalc.optimise.problem import Function
from safetycalc.optimise.results import FunctionPlan, Plan, Selection
from safetycalc.optimise.working import cost_steps
from safetycalc.sif.inputs import VOTES, FailureModel


@dataclass(frozen=True)
class Arrangement:
    """A subsystem in words."""

    vote: str
    devices: str
    interval: str

    @classmethod
    def of(cls, vote: str, names: Sequence[str], hours: float | None) -> "Arrangement":
        counts = Counter(names)
        devices = " + ".join(
            name if len(counts) == 1 else f"{name}\u00a0×{count}" for name, count in sorted(counts.items())
        )
        return cls(vote, devices or "no device", duration(hours) or "no interval")

    def __str__(self) -> str:
        return f"{self.vote} {self.devices}, tested every {self.interval.removeprefix('1 ')}"


def in_words(designs: Sequence[tuple[str, Sequence[Selection]]]) -> list[tuple[str, str]]:
    """Each distinct subsystem of some named functions, with those that have it. Sensors come first."""
    users: dict[str, list[str]] = {}
    for role in ROLES:
        for name, parts in designs:
            for part in (part for part in parts if part.role == role):
                users.setdefault(str(Arrangement.of(part.vote, part.devices, part.test_interval_h)), []).append(name)

    def listed(names: list[str]) -> str:
        if len(names) == len(designs) > 1:
            return "all functions"
        return first_few(names, 8)

    return [(text, listed(names)) for text, names in users.items()]


@dataclass(frozen=True)
class Version:
    """A function with one design, and its full verification."""

    function: FunctionData
    costs: FunctionPlan | None

    @cached_property
    def outcome(self) -> Outcome:
        return verify_design(self.function)

    @property
    def steps(self) -> list[Step]:
        """The working of the one figure that is held to the target, and of the verdict."""
        wanted = (self.function.measure, "Achieved SIL")
        return [step for step in self.outcome.steps if any(word in step.label.rpartition(": ")[2] for word in wanted)]

    @property
    def parts(self) -> dict[str, Arrangement]:
        return {
            group.role: Arrangement.of(
                group.vote, [channel.device.name for channel in group.channels if channel.device], group.test_interval_h
            )
            for group in self.function.groups
        }

    @property
    def substance(self) -> dict[str, Any]:
        """What decides the figures, however the rows were entered."""
        if self.outcome.case is None:
            return {}
        return {
            data.role: (group.model_dump(exclude={"name", "channels"}), sorted(map(repr, group.all_channels)))
            for data, group in zip(self.function.groups, self.outcome.case.subsystems, strict=True)
        }


@dataclass(frozen=True)
class Line:
    given: Function
    today: Version
    proposed: Version

    @property
    def function(self) -> FunctionData:
        return self.today.function

    @property
    def band(self) -> str:
        target = self.function.target
        return band_of_sil(target.sil) if target else ""

    @property
    def changed(self) -> bool:
        return self.today.substance != self.proposed.substance


@dataclass(frozen=True)
class Purchase:
    name: str
    role: str
    count: int
    price: float
    install: float
    total: float


@dataclass(frozen=True)
class CostLine:
    today: Step | None
    proposed: Step

    @property
    def change(self) -> float | None:
        return float(self.proposed.value or 0) - float(self.today.value or 0) if self.today else None


def proposed_groups(problem: Problem, plan: FunctionPlan, devices: dict[str, DeviceData]) -> tuple[GroupData, ...]:
    """Sensors, logic solver and final elements, as verification takes them."""

    def group(role: str, vote: str, names: Sequence[str], hours: float, model: FailureModel) -> GroupData:
        channels = tuple(ChannelData(devices[name]) for name in names)
        return GroupData(role, role, ROLES[role], vote, hours, model.model_dump(exclude_none=True), channels)

    sensors, finals = (
        group(part.role, part.vote, part.devices, part.test_interval_h, problem.model_of(part.role))
        for part in plan.subsystems
    )
    solver = problem.logic_solver
    return sensors, group("logic_solver", solver.vote, [solver.name], solver.test_interval_h, problem.model), finals


@dataclass(frozen=True)
class Proposal:
    inputs: Inputs
    plan: Plan

    @cached_property
    def lines(self) -> list[Line]:
        inputs, lines = self.inputs, []
        for index, (function, own) in enumerate(zip(inputs.functions, self.plan.functions, strict=True)):
            today = Version(function, inputs.today.functions[index] if inputs.today else None)
            proposed = replace(function, groups=proposed_groups(inputs.problem, own, inputs.devices))
            lines.append(Line(inputs.problem.functions[index], today, Version(proposed, own)))
        return lines

    @property
    def passing(self) -> int:
        return sum(line.proposed.outcome.status == "passes" for line in self.lines)

    @property
    def passing_today(self) -> int:
        return sum(line.today.outcome.status == "passes" for line in self.lines)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return cost_steps(self.inputs.problem, self.plan)

    @cached_property
    def costs(self) -> list[CostLine]:
        """Capital, upkeep, trips, accidents, and last their sum."""
        today = cost_steps(self.inputs.problem, self.inputs.today) if self.inputs.today else None
        return [CostLine(today[index] if today else None, step) for index, step in enumerate(self.steps) if index]

    @property
    def in_short(self) -> list[tuple[str, str]]:
        return in_words([(own.name, own.subsystems) for own in self.plan.functions])

    @property
    def purchases(self) -> list[Purchase]:
        problem, solver = self.inputs.problem, self.inputs.problem.logic_solver
        counts = Counter(name for own in self.plan.functions for part in own.subsystems for name in part.devices)
        counts[solver.name] = VOTES[solver.vote].channels
        by_role = {"Sensor": problem.catalogue.sensor, "Logic solver": (solver,)}
        return [
            Purchase(device.name, role, count, device.purchase, device.install, count * device_capital(device))
            for role, devices in {**by_role, "Final element": problem.catalogue.final_element}.items()
            for device in devices
            if (count := counts[device.name])
        ]
