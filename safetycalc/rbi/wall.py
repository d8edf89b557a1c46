"""The thickness that internal pressure requires of a wall."""

from typing import Annotated, Literal

from pydantic import Field

from safetycalc.base import FieldError, Input, NonNegative, Positive, Step, Term

THIN_WALL_LIMIT = 0.385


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
