"""The thickness that internal pressure requires of a wall, and how long the wall will keep it."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from safetycalc.base import Caution, FieldError, Input, NonNegative, Positive, Step, Term
from safetycalc.rbi.inputs import Wall
from safetycalc.rbi.tables import Array

THIN_WALL_LIMIT = 0.385
BELOW_REQUIRED = Caution(
    "below-required", "The wall is at or under its required thickness. Assess its fitness for service."
)


class WallDesign(Input):
    """`diameter_mm` is the inside one, as new, of a shell or head, and the outside one of a nozzle or pipe."""

    shape: Literal["shell", "head", "nozzle", "pipe"]
    diameter_mm: Positive
    allowance_mm: NonNegative
    design_pressure_kpa_g: Positive
    allowable_stress_mpa: Positive
    joint_efficiency: Annotated[float, Field(strict=True, gt=0, le=1)]
    head_factor: Annotated[float, Field(strict=True, ge=0.5, le=2)] = 1.0


def required_thickness(design: WallDesign) -> Step:
    """The least thickness in mm, without the allowance, by ASME VIII-1 (UG-27 and appendix 1).

    Shell P·R / (S·E − 0.6P); ellipsoidal head P·D·K / (2S·E − 0.2P); nozzle or pipe P·Ro / (S·E + 0.4P).
    R and D are inside dimensions once the allowance has corroded away, and K is 1 for a 2:1 head.

    >>> shell = WallDesign(shape="shell", diameter_mm=762, allowance_mm=0, design_pressure_kpa_g=2068.4,
    ...                    allowable_stress_mpa=137.9, joint_efficiency=1)
    >>> f"{required_thickness(shell).value / 25.4:.4f} in"
    '0.2270 in'
    """
    pressure = design.design_pressure_kpa_g / 1000
    strength = design.allowable_stress_mpa * design.joint_efficiency
    if pressure > THIN_WALL_LIMIT * strength:
        raise FieldError(
            "design_pressure_kpa_g",
            "The design pressure is over 0.385·S·E, where the thin-wall formulas end. "
            "Check the units, or enter the required thickness.",
        )
    corroded = design.diameter_mm + 2 * design.allowance_mm
    terms = [
        Term("P", pressure, "MPa", "design pressure, gauge"),
        Term("S", design.allowable_stress_mpa, "MPa", "allowable stress"),
        Term("E", design.joint_efficiency, "", "joint efficiency"),
    ]
    if design.shape == "shell":
        formula, value = "P·R / (S·E − 0.6P)", pressure * corroded / 2 / (strength - 0.6 * pressure)
        terms.append(Term("R", corroded / 2, "mm", "inside radius plus the allowance"))
    elif design.shape == "head":
        formula = "P·D·K / (2S·E − 0.2P)"
        value = pressure * corroded * design.head_factor / (2 * strength - 0.2 * pressure)
        terms.append(Term("D", corroded, "mm", "inside diameter plus twice the allowance"))
        terms.append(Term("K", design.head_factor, "", "1 for a 2:1 head"))
    else:
        formula, value = "P·Ro / (S·E + 0.4P)", pressure * design.diameter_mm / 2 / (strength + 0.4 * pressure)
        terms.append(Term("Ro", design.diameter_mm / 2, "mm", "outside radius"))
    return Step("Required thickness", formula, value, "mm", tuple(terms))


class Walls:
    """The measured locations of all parts, in one list, with each part's thickness and life today."""

    def __init__(self, parts: Sequence[Wall]) -> None:
        sizes = np.array([1 + len(part.other_locations) for part in parts], dtype=int)
        self.starts = np.cumsum(sizes) - sizes
        self.owner = np.repeat(np.arange(len(parts)), sizes)
        places = [place for part in parts for place in part.locations]
        self.reading_mm = np.array([place.thickness_mm for place in places], dtype=float)
        self.rate = np.array([place.corrosion_mm_per_year for place in places], dtype=float)
        self.age = np.array([place.years_since_reading for place in places], dtype=float)
        self.required_mm = np.array([part.required_mm for part in parts], dtype=float)
        self.sound_mm = self.required_mm + np.array([part.allowance_mm for part in parts], dtype=float)
        self.location_mm = self.thickness(np.zeros(len(parts)), self.rate)
        self.location_life = self.life(self.location_mm, self.rate)
        self.now_mm, self.remaining_life = self.least(self.location_mm), self.least(self.location_life)

    def governing(self, index: int) -> int:
        """Which of a part's locations has the shortest life; of several, the thinnest today."""
        start, end = self.owner.searchsorted((index, index + 1))
        return int(np.lexsort((self.location_mm[start:end], self.location_life[start:end]))[0])

    def least(self, by_location: Array) -> Array:
        return np.minimum.reduceat(by_location, self.starts)

    def thickness(self, years: Array, rate: Array) -> Array:
        """Each location, `years` after the assessment: reading − rate × years since it."""
        return self.reading_mm - rate * (self.age + years[self.owner])

    def art(self, years: Array, rate: Array) -> Array:
        """max(0, 1 − thickness / (required + allowance)), at each part's thinnest location."""
        return np.maximum(0, 1 - self.least(self.thickness(years, rate)) / self.sound_mm)

    def life(self, thickness: Array, rate: Array) -> Array:
        """Years until each location is at its required thickness: 0 if it is, else infinite with no corrosion."""
        margin = np.round(thickness - self.required_mm[self.owner], 9)
        years = np.divide(margin, rate, out=np.full(len(rate), np.inf), where=rate > 0)
        return np.where(margin > 0, years, 0.0)
