"""SI inside, and the person's own units at the edges. A field's name ends in its SI unit, which gives its quantity."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from apps.core.numbers import parse_number


@dataclass(frozen=True)
class Unit:
    label: str
    definition: str  # as pint spells it


@dataclass(frozen=True)
class Quantity:
    """A kind of measure. `others` are further units that a sheet may use."""

    si: Unit
    us: Unit
    others: tuple[Unit, ...] = ()

    def unit(self, system: str) -> Unit:
        return self.us if system == "us" else self.si

    @property
    def units(self) -> tuple[Unit, ...]:
        return (self.si, self.us, *self.others)

    def to_si(self, value: float, unit: Unit) -> float:
        scale, offset = _conversion(unit, self.si)
        # Twelve digits, so that 0.5 in is stored as 12.7 mm and not as 12.699999999999998.
        return value if unit == self.si else float(f"{value * scale + offset:.12g}")

    def read(self, text: str, usual: Unit) -> float:
        """Typed text such as `0.5 in`, in SI. A bare number is in the `usual` unit. Raises `ValueError`."""
        packed = text.strip()
        for unit in sorted(self.units, key=lambda unit: -len(unit.label)):
            for spelling in (unit.label, unit.label.replace(" ", ""), unit.label.replace("°", "")):
                number = packed[: -len(spelling)].rstrip()
                if packed.lower().endswith(spelling.lower()) and not number[-1:].isalpha():
                    return self.to_si(parse_number(number), unit)
        if packed[-1:].isalpha():
            raise ValueError(f"Type a number, alone or with one of: {', '.join(unit.label for unit in self.units)}.")
        return self.to_si(parse_number(packed), usual)

    def from_si(self, value: float, unit: Unit) -> float:
        scale, offset = _conversion(unit, self.si)
        return (value - offset) / scale


def _units(**definitions: str) -> tuple[Unit, ...]:
    return tuple(Unit(label, definition) for label, definition in definitions.items())


LENGTH = Quantity(Unit("mm", "mm"), Unit("in", "inch"), _units(mil="thou", cm="cm", m="m", ft="foot"))
RATE = Quantity(
    Unit("mm/yr", "mm/year"), Unit("in/yr", "inch/year"), (Unit("mpy", "thou/year"), Unit("mil/yr", "thou/year"))
)
GAUGE = Quantity(Unit("kPa g", "kPa"), Unit("psig", "psi"), (Unit("barg", "bar"), Unit("MPa g", "MPa")))
ABSOLUTE = Quantity(Unit("kPa a", "kPa"), Unit("psia", "psi"), (Unit("bara", "bar"), Unit("MPa a", "MPa")))
STRESS = Quantity(
    Unit("MPa", "MPa"), Unit("psi", "psi"), (Unit("ksi", "ksi"), Unit("kPa", "kPa"), Unit("N/mm2", "MPa"))
)
TEMPERATURE = Quantity(Unit("°C", "degC"), Unit("°F", "degF"), _units(K="kelvin"))
MASS = Quantity(Unit("kg", "kg"), Unit("lb", "pound"), _units(t="tonne", lbs="pound"))
FLOW = Quantity(Unit("kg/s", "kg/s"), Unit("lb/s", "pound/s"))
AREA = Quantity(Unit("m²", "m**2"), Unit("ft²", "foot**2"))
RISK = Quantity(Unit("m²/yr", "m**2/year"), Unit("ft²/yr", "foot**2/year"))

_BY_SUFFIX = {
    "_mm": LENGTH,
    "_mm_per_year": RATE,
    "_kpa_g": GAUGE,
    "_kpa_a": ABSOLUTE,
    "_mpa": STRESS,
    "_c": TEMPERATURE,
    "_kg": MASS,
    "_kg_per_s": FLOW,
    "_m2": AREA,
    "_m2_per_year": RISK,
}
BY_SI_LABEL = {quantity.si.label: quantity for quantity in _BY_SUFFIX.values()}


@cache
def quantity_of(field: str) -> Quantity | None:
    return next((quantity for suffix, quantity in _BY_SUFFIX.items() if field.endswith(suffix)), None)


@cache
def _registry() -> Any:
    import pint  # Half a second, which someone who works in SI never waits for.

    return pint.UnitRegistry()


@cache
def _conversion(unit: Unit, si: Unit) -> tuple[float, float]:
    """The scale and the offset that turn a value in `unit` into SI."""
    if unit == si:
        return 1.0, 0.0
    zero, far = (_registry().Quantity(value, unit.definition).m_as(si.definition) for value in (0.0, 1e6))
    return (far - zero) / 1e6, zero
