"""What a leak releases and the area that it harms. Arrays have a row for each part and a column for each hole."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from safetycalc.rbi.inputs import ATMOSPHERE_KPA, Part
from safetycalc.rbi.tables import Array, Fluid, Tables

GAS_CONSTANT = 8.314462618
ZERO_CELSIUS = 273.15
HOLES = ("small hole", "medium hole", "large hole", "rupture")
HOLES_MM = (6.35, 25.4, 101.6, 406.4)
FEEDING_HOLE_MM = 203.2
FEEDING_SECONDS = 180.0
INSTANTANEOUS_KG_PER_S = 25.2
INSTANTANEOUS_KG = 4536.0
LIQUID_ROWS_ABOVE_C = 26.7
STEAM = "Steam"

# By detection and isolation: the share taken off the rate, and the minutes that each hole leaks.
RESPONSE = {
    ("A", "A"): (0.25, 20, 10, 5, 60),
    ("A", "B"): (0.20, 30, 20, 10, 60),
    ("A", "C"): (0.10, 40, 30, 20, 60),
    ("B", "A"): (0.15, 40, 30, 20, 60),
    ("B", "B"): (0.15, 40, 30, 20, 60),
    ("B", "C"): (0.10, 60, 30, 20, 60),
    ("C", "A"): (0.0, 60, 40, 20, 60),
    ("C", "B"): (0.0, 60, 40, 20, 60),
    ("C", "C"): (0.0, 60, 40, 20, 60),
}
MITIGATION = {"none": 0.0, "blowdown": 0.25, "deluge": 0.20, "foam": 0.15, "monitors": 0.05}


def heat_capacity(fluid: Fluid, kelvin: Any) -> Any:
    """cp = a + bT + cT² + dT³ of the ideal gas, in J/(mol·K)."""
    return fluid.cp_a + fluid.cp_b * kelvin + fluid.cp_c * kelvin**2 + fluid.cp_d * kelvin**3


def mitigation_credit(part: Part) -> float:
    """The share taken off the fire areas. Blowdown earns none where isolation is by hand."""
    return 0.0 if (part.mitigation, part.isolation) == ("blowdown", "C") else MITIGATION[part.mitigation]


def toxic_fractions(part: Part, tables: Tables) -> dict[str, float]:
    """The mass fraction of each toxic substance. A fluid that is itself toxic has 1."""
    fractions = {part.toxic.fluid: part.toxic.mass_fraction} if part.toxic else {}
    return {**fractions, part.fluid: 1.0} if part.fluid in tables.toxic else fractions


def _column(values: Sequence[Any]) -> Array:
    return np.array(values, dtype=float).reshape(-1, 1)


class Release:
    """The flow through each hole, and the mass that escapes before the leak is stopped.

    Liquid W = 0.61·A·√(2ρ(p − pa)). Gas W = 0.9·A·p·√(M/(R·T) · 2k/(k − 1) · r^(2/k) · (1 − r^((k − 1)/k))),
    with r the pressure ratio, or the critical one when the flow is choked.
    """

    def __init__(self, parts: Sequence[Part], tables: Tables) -> None:
        properties = np.array([tables.fluids[part.fluid] for part in parts]).reshape(-1, len(Fluid._fields))
        self.fluid = Fluid(*properties.T[:, :, None])
        self.liquid = _column([part.phase == "liquid" for part in parts]) > 0
        self.kelvin = _column([part.temperature_c for part in parts]) + ZERO_CELSIUS
        gauge_pa = 1000 * _column([part.pressure_kpa_g for part in parts])
        self.absolute_pa = gauge_pa + 1000 * ATMOSPHERE_KPA

        # A liquid needs no heat capacity, and may lie outside the range of its polynomial.
        self.cp = np.where(self.liquid, 2 * GAS_CONSTANT, heat_capacity(self.fluid, self.kelvin))
        k = self.k = self.cp / (self.cp - GAS_CONSTANT)
        r = self.ratio = np.maximum(1000 * ATMOSPHERE_KPA / self.absolute_pa, (2 / (k + 1)) ** (k / (k - 1)))
        expansion = 2 * k / (k - 1) * r ** (2 / k) * (1 - r ** ((k - 1) / k))
        gas = 0.9 * self.absolute_pa * np.sqrt(self.fluid.molar_mass / 1000 / (GAS_CONSTANT * self.kelvin) * expansion)
        flux = np.where(self.liquid, 0.61 * np.sqrt(2 * self.fluid.liquid_kg_per_m3 * gauge_pa), gas)

        self.hole_mm = np.minimum(HOLES_MM, _column([part.diameter_mm for part in parts]))
        self.flow = flux * np.pi / 4 * (self.hole_mm / 1000) ** 2
        self.feed = np.minimum(self.flow, flux * np.pi / 4 * (FEEDING_HOLE_MM / 1000) ** 2)

        response = np.array([RESPONSE[part.detection, part.isolation] for part in parts]).reshape(-1, 5)
        self.reduction, self.leak_minutes = response[:, :1], response[:, 1:]
        self.rate = self.flow * (1 - self.reduction)
        available = _column([part.component_kg for part in parts]) + FEEDING_SECONDS * self.feed
        available = np.minimum(available, _column([part.inventory_kg for part in parts]))
        self.mass = np.minimum(available, self.rate * 60 * self.leak_minutes)

        self.instantaneous = (self.flow >= INSTANTANEOUS_KG_PER_S) & (self.mass > INSTANTANEOUS_KG)
        self.instantaneous[:, 0] = False
        self.blend = np.where(self.instantaneous, 1, np.minimum(1, self.rate / INSTANTANEOUS_KG_PER_S))
        emptied = np.divide(self.mass, 60 * self.flow, out=np.zeros_like(self.mass), where=self.flow > 0)
        self.minutes = np.minimum(np.minimum(60, self.leak_minutes), emptied)


class Consequence:
    """The areas of fire, steam and toxic harm in m², for each hole and averaged over the holes."""

    def __init__(self, parts: Sequence[Part], tables: Tables, frequencies: Array) -> None:
        self.release = release = Release(parts, tables)
        self.weights = frequencies / frequencies.sum(axis=1, keepdims=True)
        self.mitigation = _column([mitigation_credit(part) for part in parts])
        self.hot = np.clip((release.kelvin - ZERO_CELSIUS - release.fluid.autoignition_c + 55.6) / 111.2, 0, 1)
        self.efficiency = np.maximum(1, 4 * np.log10(np.maximum(1, 2.205 * release.mass)) - 15)
        self.liquid_rows = (release.liquid & (release.fluid.boiling_c > LIQUID_ROWS_ABOVE_C))[:, 0]

        inert = np.zeros((2, 2, 2, 2, 2))
        rows = zip(parts, self.liquid_rows.tolist(), strict=True)
        laws = [tables.flammable.get(part.fluid, inert)[int(liquid)] for part, liquid in rows]
        self.fire_laws = np.array(laws).reshape(-1, 2, 2, 2, 2)  # by part, harm, release and autoignition
        self.damage = self._fire(self.fire_laws[:, 0])
        scalds = release.blend * 9.744 * release.mass**0.6384 + (1 - release.blend) * 0.123 * release.rate
        is_steam = _column([part.fluid == STEAM for part in parts]) > 0
        self.burn = np.where(is_steam, scalds, self._fire(self.fire_laws[:, 1]))

        fractions = [toxic_fractions(part, tables) for part in parts]
        self.toxic_laws: dict[str, Array] = {}
        self.toxic: dict[str, Array] = {}
        for name in {name for each in fractions for name in each}:
            self._poison(name, _column([each.get(name, 0.0) for each in fractions]), tables)

        self.damage_area = self.mean(self.damage)
        self.burn_area = self.mean(self.burn)
        self.toxic_area = np.max([np.zeros(len(parts)), *map(self.mean, self.toxic.values())], axis=0)
        self.injury_area = np.maximum(self.burn_area, self.toxic_area)
        self.area = np.maximum(self.damage_area, self.injury_area)

    def mean(self, by_hole: Array) -> Array:
        return (by_hole * self.weights).sum(axis=1)

    def _fire(self, laws: Array) -> Array:
        release = self.release

        def area(law: Array, amount: Array) -> Array:
            cold, hot = (law[:, ignites, :1] * amount ** law[:, ignites, 1:] for ignites in (0, 1))
            return self.hot * hot + (1 - self.hot) * cold

        continuous, instantaneous = area(laws[:, 0], release.rate), area(laws[:, 1], release.mass)
        blended = release.blend * instantaneous / self.efficiency + (1 - release.blend) * continuous
        return blended * (1 - self.mitigation)

    def _poison(self, name: str, fraction: Array, tables: Tables) -> None:
        release, table = self.release, tables.toxic[name]
        continuous = table.continuous[np.searchsorted(table.minutes, np.round(release.minutes, 9))]
        law = self.toxic_laws[name] = np.where(release.instantaneous[..., None], table.instantaneous, continuous)
        amount = fraction * np.where(release.instantaneous, release.mass, release.flow)
        self.toxic[name] = law[..., 0] * amount ** law[..., 1]
