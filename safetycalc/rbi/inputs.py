"""What the method needs to know of a part, and of the plant's criteria."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, field_validator, model_validator

from safetycalc.base import FieldError, Input, NonNegative, NullIsAbsent, Positive, Probability
from safetycalc.rbi.screening import MECHANISMS, Celsius, Service

ATMOSPHERE_KPA = 101.325
M2_PER_FT2 = 0.3048**2

Component = Literal["vessel", "centrifugal_compressor", "small_pipe", "medium_pipe"]
Level = Literal["low", "medium", "medium-high", "high"]
LEVELS: tuple[Level, ...] = ("low", "medium", "medium-high", "high")
CrackingMechanism = Literal[
    "caustic", "polythionic", "chloride", "amine", "carbonate", "sulfide", "hic_h2s", "hsc_hf", "hic_hf"
]
ExternalMechanism = Literal["external", "under_insulation"]
EXTERNAL: tuple[ExternalMechanism, ...] = ("external", "under_insulation")
ThinningEdition = Literal["2008", "2016"]
Confidence = Literal["low", "medium", "high"]

Flag = Annotated[bool, Field(strict=True)]
Years = Annotated[float, Field(strict=True, ge=0, le=1000)]
Name = Annotated[str, StringConstraints(max_length=200)]
Source = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]
# How many inspections of each grade; E earns no credit.
Inspections = dict[Literal["A", "B", "C", "D", "E"], Annotated[int, Field(strict=True, ge=0, le=1_000_000)]]


def refuse_tank(component: object) -> object:
    if isinstance(component, str) and "tank" in component.lower():
        raise ValueError(f"“{component[:50]}” is a storage tank, which this method does not cover.")
    return component


class Location(Input):
    """A further place on the wall, with its own last reading and rate."""

    location: Name = ""
    thickness_mm: Positive
    corrosion_mm_per_year: NonNegative
    years_since_reading: Years


class Cracking(Input):
    mechanism: CrackingMechanism
    susceptibility: Literal["none", "low", "medium", "high"]
    years_since_inspection: Years
    inspections: Annotated[Inspections, NullIsAbsent] = {}


class External(Input):
    mechanism: ExternalMechanism
    corrosion_mm_per_year: NonNegative
    inspections: Annotated[Inspections, NullIsAbsent] = {}


class EnteredFactor(Input):
    """The factor of a mechanism that the method screens but does not calculate."""

    mechanism: str
    factor: Annotated[float, Field(strict=True, ge=0, le=1e6)]
    source: Source

    @field_validator("mechanism")
    @classmethod
    def _is_not_calculated(cls, mechanism: str) -> str:
        allowed = [key for key, known in MECHANISMS.items() if known.model == "entered"]
        if mechanism not in allowed:
            raise ValueError(f"A factor can be entered for {', '.join(allowed)}.")
        return mechanism


class Toxic(Input):
    fluid: Name
    mass_fraction: Probability


class Steel(Input):
    """What the 2016 edition's factor needs besides the wall. `confidence` is that in the corrosion rate."""

    yield_mpa: Positive
    tensile_mpa: Positive
    allowable_mpa: Positive
    confidence: Confidence

    @model_validator(mode="after")
    def _yields_before_it_breaks(self) -> Self:
        if self.yield_mpa > self.tensile_mpa:
            raise FieldError("yield_mpa", "The yield strength cannot be above the tensile strength.")
        return self


class Wall(Input):
    """What a wall must be, and the last reading of its thinnest location."""

    required_mm: Positive
    allowance_mm: NonNegative
    thickness_mm: Positive
    corrosion_mm_per_year: NonNegative
    years_since_reading: Years
    location: Name = ""
    other_locations: tuple[Location, ...] = Field(default=(), max_length=10_000)

    @property
    def locations(self) -> tuple["Wall | Location", ...]:
        return (self, *self.other_locations)


class Part(Wall):
    """One part of a piece of equipment, on the day of the assessment.

    The two `years_since_…inspection` date the next inspections. Left out, both are `years_since_reading`.
    """

    component: Annotated[Component, BeforeValidator(refuse_tank)]
    diameter_mm: Positive

    inspections: Annotated[Inspections, NullIsAbsent] = {}
    years_since_inspection: Years | None = None
    years_since_external_inspection: Years | None = None
    injection_point: Flag = False
    uninspected_dead_leg: Flag = False
    monitoring_factor: Annotated[float, Field(strict=True, ge=1, le=100)] = 1.0
    external: tuple[External, ...] = Field(default=(), max_length=2)
    cracking: Annotated[tuple[Cracking, ...], NullIsAbsent] = Field(default=(), max_length=50)
    entered: tuple[EnteredFactor, ...] = Field(default=(), max_length=50)
    service: Service | None = None
    steel: Steel | None = None
    pipe_class: Annotated[int, Field(strict=True, ge=1, le=3)] | None = None
    management_score: Annotated[float, Field(strict=True, ge=0, le=1000)]

    fluid: Name
    phase: Literal["gas", "liquid"]
    pressure_kpa_g: Positive
    temperature_c: Celsius
    component_kg: NonNegative
    inventory_kg: Positive
    detection: Literal["A", "B", "C"]
    isolation: Literal["A", "B", "C"]
    mitigation: Annotated[Literal["none", "blowdown", "deluge", "foam", "monitors"], NullIsAbsent] = "none"
    toxic: Toxic | None = None

    @model_validator(mode="after")
    def _names_each_mechanism_once(self) -> Self:
        for field in ("external", "entered"):
            given = getattr(self, field)
            if len({each.mechanism for each in given}) < len(given):
                raise FieldError(field, "A mechanism is given twice.")
        return self


def _rising(edges: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(edges)):
        raise ValueError("Each edge must be larger than the one before it.")
    return edges


Edges = Annotated[tuple[Positive, ...], Field(min_length=4, max_length=4), AfterValidator(_rising)]
MatrixRow = Annotated[tuple[Level, ...], Field(min_length=5, max_length=5)]
Interval = Annotated[float, Field(strict=True, gt=0, le=30)]
Starts = Annotated[tuple[Annotated[float, Field(strict=True, ge=-1e4, le=1e4)], ...], Field(max_length=1000)]


class Criteria(Input):
    """A plant's matrix, intervals and target. `levels` has rows 1 to 5, each with columns A to E.

    `turnaround_years` has the start of each turnaround that the plan is fitted to; one under way is negative.
    """

    factor_edges: Edges = (2.0, 20.0, 100.0, 1000.0)
    area_edges_m2: Edges = tuple(ft2 * M2_PER_FT2 for ft2 in (100, 1000, 3000, 10_000))
    levels: Annotated[tuple[MatrixRow, ...], Field(min_length=5, max_length=5)] = (
        ("low", "low", "medium", "medium", "medium-high"),
        ("low", "low", "medium", "medium", "medium-high"),
        ("low", "low", "medium", "medium-high", "high"),
        ("medium", "medium", "medium-high", "medium-high", "high"),
        ("medium-high", "medium-high", "medium-high", "high", "high"),
    )
    interval_years: dict[Level, Interval] = {"low": 10.0, "medium": 7.5, "medium-high": 5.0, "high": 2.5}
    target_m2_per_year: Positive | None = None
    plan_years: Annotated[int, Field(strict=True, ge=1, le=30)] = 10
    thinning_edition: ThinningEdition = "2008"
    turnaround_years: Starts = ()

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        ranks = [[LEVELS.index(level) for level in row] for row in self.levels]
        if any(list(line) != sorted(line) for line in (*ranks, *zip(*ranks, strict=True))):
            raise FieldError("levels", "A level must not fall as the damage factor or the area grows.")
        if len(self.interval_years) < len(LEVELS):
            raise FieldError("interval_years", f"Give an interval for each of {', '.join(LEVELS)}.")
        if any(self.interval_years[low] < self.interval_years[high] for low, high in pairwise(LEVELS)):
            raise FieldError("interval_years", "A higher level must not have a longer interval.")
        if any(early > late for early, late in pairwise(self.turnaround_years)):
            raise FieldError("turnaround_years", "Give the turnarounds in the order of their dates.")
        return self


class PartCase(Part):
    """A part with the criteria that it is judged by."""

    criteria: Criteria = Criteria()
