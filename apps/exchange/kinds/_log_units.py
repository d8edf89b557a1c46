"""One unit for each tag's log: the stored one, else the first in the sheet. Others are converted, or refused."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from apps.exchange.reader import Heading, Table
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.units import is_unit, unit_key
from apps.rbi.units import ABSOLUTE, GAUGE, LENGTH, MASS, TEMPERATURE, Quantity, Unit


def _quantity(definitions: dict[str, str]) -> Quantity:
    first, second, *others = (Unit(label, definition) for label, definition in definitions.items())
    return Quantity(first, second, tuple(others))


# A pressure that does not say whether it is gauge or absolute converts only to another such.
_QUANTITIES = (
    *(TEMPERATURE, GAUGE, ABSOLUTE, LENGTH, MASS),
    _quantity({"kPa": "kPa", "psi": "psi", "bar": "bar", "mbar": "mbar", "MPa": "MPa", "Pa": "Pa"}),
    _quantity({"kg/h": "kg/hour", "lb/h": "pound/hour", "t/h": "tonne/hour", "kg/s": "kg/s", "t/d": "tonne/day"}),
    _quantity({"m3/h": "m**3/hour", "gpm": "gallon/minute", "l/min": "l/minute", "l/s": "l/s", "l/h": "l/hour"}),
)
_SPELLINGS = {"c": "°c", "f": "°f", "degreesc": "°c", "degreesf": "°f", "degk": "k", "°k": "k", "kelvin": "k"}


@lru_cache(maxsize=1024)
def _key(unit: str) -> str:
    key = re.sub(r"[()._]", "", unit_key(re.sub(r"[()._]", " ", unit)))
    return _SPELLINGS.get(key, key)


_UNITS = {_key(unit.label): (quantity, unit) for quantity in _QUANTITIES for unit in quantity.units}


def is_log_unit(text: str) -> bool:
    return _key(text) in _UNITS or is_unit(text)


class LogUnits:
    def __init__(self, table: Table, stored: dict[str, str]) -> None:
        """`stored` has the unit of each of the sheet's tags that has a log, which may be empty."""
        self.table, self.stored = table, stored
        self.by_tag = {tag: unit for tag, unit in stored.items() if unit}
        self.converters: dict[tuple[str, str], Callable[[float], float] | None] = {}

    def convert(self, heading: Heading, values: list[float | None], tags: Sequence[str], units: Sequence[str]) -> None:
        def convert_one(index: int, unit: str) -> None:
            tag, value = tags[index], values[index]
            if unit and value is not None:
                if (tag, unit) not in self.converters:
                    self.converters[tag, unit] = self._converter(index, heading, tag, unit)
                if converter := self.converters[tag, unit]:
                    values[index] = converter(value)

        for index, unit in enumerate(units):
            convert_one(index, unit)
        mixed = {tag for (tag, _), converter in self.converters.items() if converter}
        meant: dict[str, str] = {}
        for index, tag in enumerate(tags if mixed else ()):
            if tag in mixed and not units[index] and values[index] is not None:
                if tag not in meant:
                    meant[tag] = self._unit_of_bare(index, heading, tag)
                convert_one(index, meant[tag])

    def _unit_of_bare(self, index: int, heading: Heading, tag: str) -> str:
        labels = dict.fromkeys([self.by_tag[tag], *(unit for each, unit in self.converters if each == tag)])
        question = f"{tag} has more than one unit, and some of its readings name none. Which are they in?"
        choices = [(label, label) for label in labels]
        return self.table.ask(f"no_unit_{tag}", question, choices, None, index, heading) or ""

    def _converter(self, index: int, heading: Heading, tag: str, unit: str) -> Callable[[float], float] | None:
        if tag not in self.by_tag:
            self.by_tag[tag] = self._unit_of_stored(tag, unit) if tag in self.stored else unit
        wanted = self.by_tag[tag]
        if _key(unit) == _key(wanted):
            return None
        source, target = _UNITS.get(_key(unit)), _UNITS.get(_key(wanted))
        if not source or not target or source[0] != target[0]:
            message = (
                f"The log of {tag} is in {wanted}, and this is in {quoted(unit)}, which cannot be converted to it."
            )
            self.table.error(index, heading, message)
            return None
        self.table.warn(index, heading, f"Readings of {tag} in {unit} are converted to {wanted}.")
        quantity = source[0]
        return lambda value: round(quantity.from_si(quantity.to_si(value, source[1]), target[1]), 9)

    def _unit_of_stored(self, tag: str, unit: str) -> str:
        alike = _UNITS[_key(unit)][0].units if _key(unit) in _UNITS else ()
        labels = [unit, *(each.label for each in alike if _key(each.label) != _key(unit))]
        question = f"The log of {tag} has no unit, and this sheet is in {unit}. Which are its stored readings in?"
        answer = self.table.ask(f"unit_{tag}", question, [(label, label) for label in labels], unit) or unit
        self.table.warn(None, None, f"The log of {tag} had no unit. Its stored readings are taken to be in {answer}.")
        return answer
