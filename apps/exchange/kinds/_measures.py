"""Numbers whose unit stands in the cell, the heading or a column of its own. A unit is never guessed."""

import re
from collections.abc import Sequence

from apps.exchange.base import Row
from apps.exchange.reader import Heading, Table
from apps.exchange.reader.cells import Cell, quoted
from apps.exchange.reader.numbers import unit_beside
from apps.exchange.reader.units import unit_key
from apps.rbi.display import Units
from apps.rbi.units import ABSOLUTE, GAUGE, Quantity, Unit, quantity_of
from safetycalc.rbi.inputs import ATMOSPHERE_KPA

_TWO_SIZES = re.compile(r"\d\s*[x×*]\s*(?!10[-+^⁻⁰¹²³⁴-⁹])[.,]?\d")
_PLAIN_PRESSURES = (Unit("kPa", "kPa"), Unit("MPa", "MPa"), Unit("bar", "bar"), Unit("psi", "psi"))


def _units(quantity: Quantity) -> dict[str, Unit]:
    pressures = (*GAUGE.units, *ABSOLUTE.units, *_PLAIN_PRESSURES) if quantity in (GAUGE, ABSOLUTE) else ()
    return {unit_key(unit.label): unit for unit in (*quantity.units, *pressures)}


def accepted(quantity: Quantity) -> dict[str, float]:
    """For a column's `units`: the reader accepts each of these and leaves the number as written."""
    return {unit.label: 1.0 for unit in _units(quantity).values()}


def with_units(row: Row, system: str) -> Row:
    units = Units(system)
    return {key: units.entered(key, value) if quantity_of(key) else value for key, value in row.items()}


def measures(
    table: Table,
    heading: Heading,
    quantity: Quantity,
    question: str,
    row_units: Sequence[str] = (),
    likely: str | None = None,
) -> list[float | None]:
    """A column in SI. Where nothing gives the unit, the user is asked under the key `question`."""
    units = _units(quantity)
    of_heading = units.get(unit_key(heading.unit))
    of_row = {text: units.get(unit_key(text)) for text in set(row_units)}

    def convert(index: int, number: float, cell: Cell) -> float | None:
        if isinstance(cell, str) and _TWO_SIZES.search(cell):  # As pipe is written: 219.1 x 8.2.
            table.error(index, heading, f"{quoted(cell)} is two figures. Give the one that this column holds.")
            return None
        unit = units.get(unit_beside(cell)) or of_heading
        if row_units and (written := row_units[index]):
            if of_row[written] is None or unit not in (None, of_row[written]):
                known = ", ".join(unit.label for unit in quantity.units)
                why = f"differs from the {unit.label} of the number" if unit and of_row[written] else f"is not {known}"
                table.error(index, heading, f"The row's unit {quoted(written)} {why}.")
                return None
            unit = of_row[written]
        if unit is None:
            text = f"The numbers under {quoted(heading.label)} have no unit. Which is it?"
            choices = [(unit.label, unit.label) for unit in quantity.units]
            unit = units.get(unit_key(table.ask(question, text, choices, likely, index, heading) or ""))
        return _in_si(table, heading, quantity, number, unit) if unit else None

    cells = enumerate(zip(table.numbers(heading), table.cells(heading), strict=True))
    return [None if number is None else convert(index, number, cell) for index, (number, cell) in cells]


def _in_si(table: Table, heading: Heading, quantity: Quantity, number: float, unit: Unit) -> float | None:
    value = quantity.to_si(number, unit)
    if quantity is ABSOLUTE:
        return value + ATMOSPHERE_KPA if unit in GAUGE.units else value
    if quantity is not GAUGE or unit in GAUGE.units:
        return value
    datum: str | None = "absolute"
    if unit in _PLAIN_PRESSURES:
        text = f"Is the pressure under {quoted(heading.label)} gauge or absolute?"
        datum = table.ask(f"datum_{heading.letter}", text, [("gauge", "Gauge"), ("absolute", "Absolute")], ref=heading)
    return {"gauge": value, "absolute": value - ATMOSPHERE_KPA}.get(datum or "")
