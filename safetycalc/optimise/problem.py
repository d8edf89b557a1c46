"""What may be chosen, what it costs, and what must hold."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from safetycalc.base import FieldError, Input, NonNegative, NullIsAbsent, Positive, Probability
from safetycalc.sif import Channel
from safetycalc.sif.inputs import MAX_CHANNELS, VOTES, FailureModel, VoteText

Role = Literal["sensor", "final_element"]
ROLES: tuple[Role, Role] = ("sensor", "final_element")

PRACTICAL_VOTES = {"sensor": ("1oo1", "1oo2", "2oo2", "2oo3"), "final_element": ("1oo1", "1oo2", "2oo2", "1oo3")}

MAX_FUNCTIONS = 300
MAX_DEVICES = 30
MAX_INTERVALS = 12
MAX_OPTIONS = 50_000
MAX_TABLE = 3_000_000
MAX_BREEDING = 20_000_000
MAX_TESTED_OPTIONS = 20_000_000

Money = Annotated[float, Field(strict=True, ge=0, le=1e18)]
Name = Annotated[str, Field(max_length=300)]
Tolerance = Annotated[int, Field(strict=True, ge=0, lt=MAX_CHANNELS)]


class Device(Channel):
    """A catalogue entry. `test` is the cost of one proof test, and `repair` that of one repair."""

    name: Name = ""
    purchase: Money
    install: Money
    maintenance_per_year: Money
    test: Money
    repair: Money


class LogicSolver(Device):
    """The one logic solver. Its figures are those of a channel, and `model` replaces the problem's for it.

    `installed` is how many channels are paid for already.
    """

    test_interval_h: Positive
    vote: VoteText = "1oo1"
    model: FailureModel | None = None
    installed: Annotated[int, Field(strict=True, ge=0, le=MAX_CHANNELS)] = 0


class Catalogue(Input):
    sensor: tuple[Device, ...] = Field(min_length=1, max_length=MAX_DEVICES)
    final_element: tuple[Device, ...] = Field(min_length=1, max_length=MAX_DEVICES)


class Votes(Input):
    sensor: tuple[VoteText, ...] = Field(default=PRACTICAL_VOTES["sensor"], min_length=1, max_length=100)
    final_element: tuple[VoteText, ...] = Field(default=PRACTICAL_VOTES["final_element"], min_length=1, max_length=100)


class Economics(Input):
    """`design` and `startup` are paid once for all functions. The discount rate is a fraction: 0.05 is 5 %."""

    design: Money
    startup: Money
    discount_rate: Probability
    life_years: Annotated[float, Field(strict=True, gt=0, le=1000)]
    trip_cost: Money


class Requirement(Input):
    """A function is held to `max_pfd` in low demand, or to `max_pfh` in high demand.

    `min_hft_by_device` asks for more fault tolerance in a subsystem that contains the named device.
    """

    max_pfd: Annotated[float, Field(strict=True, gt=0, le=1)] | None = None
    max_pfh: Positive | None = None
    min_hft: Tolerance = 0
    min_hft_by_device: dict[Name, Tolerance] = Field(default_factory=dict, max_length=2 * MAX_DEVICES)
    excluded_devices: tuple[Name, ...] = Field(default=(), max_length=2 * MAX_DEVICES)

    @model_validator(mode="after")
    def _has_one_target(self) -> Self:
        if self.max_pfd is None and self.max_pfh is None:
            raise FieldError("max_pfd", "Give max_pfd, or max_pfh for a function in high demand.")
        if self.max_pfd is not None and self.max_pfh is not None:
            raise FieldError("max_pfh", "Give max_pfd or max_pfh, not both.")
        return self

    @property
    def high_demand(self) -> bool:
        return self.max_pfh is not None

    @property
    def limit(self) -> float:
        return self.max_pfh or self.max_pfd or 0.0


class LongerInterval(Requirement):
    """What holds instead once a design's longest test interval, the logic solver's included, is `from_h` or more."""

    from_h: Positive


class Installed(Input):
    """The names of the devices that a function has already, one for each. Keeping one costs no capital."""

    sensor: tuple[Name, ...] = Field(default=(), max_length=MAX_CHANNELS)
    final_element: tuple[Name, ...] = Field(default=(), max_length=MAX_CHANNELS)


class Function(Requirement):
    name: Name = ""
    demands_per_year: NonNegative
    accident_cost: Money
    unit: Name = ""
    longer_intervals: tuple[LongerInterval, ...] = Field(default=(), max_length=MAX_INTERVALS)
    installed: Installed = Installed()

    def at(self, longest_interval_h: float) -> "Function":
        """The function with the one requirement that holds for a design with this longest interval."""
        if not self.longer_intervals:
            return self
        reached = (each for each in self.longer_intervals if each.from_h <= longest_interval_h)
        holds = max(reached, key=lambda each: each.from_h, default=self)
        return self.model_copy(
            update={name: getattr(holds, name) for name in Requirement.model_fields} | {"longer_intervals": ()}
        )

    def paid_for(self, role: Role) -> tuple[str, ...]:
        return self.installed.sensor if role == "sensor" else self.installed.final_element


class GeneticSettings(Input):
    """`crossover` and `mutation` are shares of the offspring. A run stops after `patience` idle generations."""

    population: Annotated[int, Field(strict=True, ge=4, le=500)] = 60
    generations: Annotated[int, Field(strict=True, ge=1, le=2000)] = 200
    crossover: Probability = 0.9
    mutation: Probability = 0.6
    patience: Annotated[int, Field(strict=True, ge=1, le=2000)] = 60


class Problem(Input):
    """Functions to design. With `one_interval_per_unit`, those that name no unit form one unit together."""

    model: FailureModel
    final_element_model: FailureModel | None = None
    catalogue: Catalogue
    votes: Votes = Votes()
    mixed_devices: Annotated[bool, Field(strict=True)] = True
    logic_solver: LogicSolver
    test_intervals_h: tuple[Positive, ...] = Field(min_length=1, max_length=MAX_INTERVALS)
    economics: Economics
    functions: tuple[Function, ...] = Field(min_length=1, max_length=MAX_FUNCTIONS)
    capital_budget: Money | None = None
    max_device_models: Annotated[int, Field(strict=True, ge=2, le=2 * MAX_DEVICES)] | None = None
    max_trips_per_year: Positive | None = None
    one_interval_per_unit: Annotated[bool, Field(strict=True)] = False
    solver: Literal["genetic", "exact"] = "genetic"
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**63), NullIsAbsent] = 1
    genetic: GeneticSettings = GeneticSettings()
    front: Annotated[bool, Field(strict=True)] = False
    sensitivity: Annotated[bool, Field(strict=True)] = False

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        self._check_names()
        self._check_models()
        self._check_size()
        return self

    def devices(self, role: Role) -> tuple[Device, ...]:
        return self.catalogue.sensor if role == "sensor" else self.catalogue.final_element

    def allowed_votes(self, role: Role) -> list[str]:
        return list(dict.fromkeys(getattr(self.votes, role)))

    def model_of(self, role: Role) -> FailureModel:
        return (role == "final_element" and self.final_element_model) or self.model

    def function_name(self, index: int) -> str:
        return self.functions[index].name or f"Function {index + 1}"

    @property
    def intervals(self) -> list[float]:
        """Longest first, so that of two designs that cost the same, the one with fewer tests is chosen."""
        return sorted(set(self.test_intervals_h), reverse=True)

    def option_count(self, role: Role) -> int:
        """How many subsystems can be made of the allowed votes, devices and intervals."""
        kinds = len(self.devices(role))
        sizes = [VOTES[vote].channels if self.mixed_devices else 1 for vote in self.allowed_votes(role)]
        return len(self.intervals) * sum(math.comb(kinds + size - 1, size) for size in sizes)

    def tests_averaged(self, role: Role) -> float:
        """The most tests that one option's PFD is averaged over, which is what makes it slow to work out."""
        model = self.model_of(role)
        partial_h = (model.partial_test_coverage and model.partial_test_interval_h) or math.inf
        return max(model.averaged_over_h(hours) / min(hours, partial_h) for hours in self.intervals)

    def _check_names(self) -> None:
        names = {device.name for role in ROLES for device in self.devices(role)}
        for index, function in enumerate(self.functions):
            held: dict[str, Requirement] = {
                f"longer_intervals.{n}.": each for n, each in enumerate(function.longer_intervals)
            }
            for path, requirement in ({"": function} | held).items():
                for field in ("excluded_devices", "min_hft_by_device"):
                    if unknown := [name for name in getattr(requirement, field) if name not in names]:
                        why = f"The catalogue has no device named {unknown[0]!r}."
                        raise FieldError(f"functions.{index}.{path}{field}", why)
            for role in ROLES:
                offered = [device.name for device in self.devices(role)]
                if unknown := [name for name in function.paid_for(role) if offered.count(name) != 1]:
                    why = f"The catalogue must have exactly one such device named {unknown[0]!r}."
                    raise FieldError(f"functions.{index}.installed.{role}", why)

    def _subsystem_kinds(self) -> Iterator[tuple[str, FailureModel, str, float, str, tuple[Device, ...]]]:
        solver = self.logic_solver
        path = "logic_solver.model" if solver.model else "model"
        yield path, solver.model or self.model, solver.vote, solver.test_interval_h, "logic_solver.", (solver,)
        for role in ROLES:
            path = "model" if self.model_of(role) is self.model else "final_element_model"
            for vote in self.allowed_votes(role):
                for hours in self.intervals:
                    yield path, self.model_of(role), vote, hours, "", self.devices(role)

    def _check_models(self) -> None:
        for path, model, vote, hours, owner, devices in self._subsystem_kinds():
            try:
                model.check(VOTES[vote], hours, any(device.lambda_dd for device in devices))
            except FieldError as error:
                interval = f"{owner}test_interval_h" if owner else "test_intervals_h"
                field = interval if error.path == "test_interval_h" else f"{path}.{error.path}"
                raise FieldError(field, str(error)) from None

    def _check_size(self) -> None:
        fewer = "Allow fewer devices, votes or intervals, or do not mix devices in a subsystem."
        for role in ROLES:
            count = self.option_count(role)
            if count > MAX_OPTIONS:
                message = f"These choices make {count:,} possible subsystems, and the limit is {MAX_OPTIONS:,}."
                raise FieldError(f"catalogue.{role}", f"{message} {fewer}")
            if count * self.tests_averaged(role) > MAX_TESTED_OPTIONS:
                message = f"Possible subsystems times the tests in a mission must not exceed {MAX_TESTED_OPTIONS:,}."
                raise FieldError("test_intervals_h", f"{message} {fewer}")
        table = len(self.functions) * sum(map(self.option_count, ROLES))
        if table > MAX_TABLE:
            message = f"Functions times possible subsystems is {table:,}, and the limit is {MAX_TABLE:,}."
            raise FieldError("functions", f"{message} {fewer}")
        breeding = self.genetic.population * self.genetic.generations * len(self.functions)
        if breeding > MAX_BREEDING:
            message = f"Population times generations times functions is {breeding:,}"
            raise FieldError("genetic.generations", f"{message}, and the limit is {MAX_BREEDING:,}.")


def is_long(problem: Problem) -> bool:
    """Whether solving may take more than a few seconds, and so belongs in the background."""
    options = sum(problem.option_count(role) * max(1, problem.tests_averaged(role) / 20) for role in ROLES)
    if problem.front or problem.sensitivity or options > 8000:
        return True
    size = sum(1 + 2 * len(each.longer_intervals) for each in problem.functions)
    coupled = problem.max_device_models or problem.max_trips_per_year or problem.one_interval_per_unit
    if coupled and size * options > 2000:
        return True
    if problem.solver == "exact" and not coupled:
        return size > 100
    return size > 30 or problem.genetic.population * problem.genetic.generations > 20_000


def work_s(problem: Problem) -> float:
    """Twenty short problems fill a request."""
    return math.inf if is_long(problem) else 0.48
