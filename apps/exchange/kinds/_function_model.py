"""What a list of SIFs says of how a vote fails and is tested: common cause, coverages, mission and repair times."""

import re
from typing import Any

from apps.core.numbers import parse_share
from apps.exchange.kinds._function_cells import coded, intervals_h, is_unstated
from apps.exchange.reader import Table
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.units import unit_key
from apps.sis.models import COVERAGES

Grid = tuple[tuple[Any, ...], ...]
"""A value for each part of each channel. One channel stands for all."""

_BETWEEN_PARTS = re.compile(r"→| -{0,2}> ")
_COMMON_CAUSE = {"beta": "beta,beta factor,β,β factor", "pds-2006": "PDS,PDS 2006,pds-2006"}
_TRIPS = {True: "yes,y,true,trip,trips", False: "no,n,false,alarm,alarms"}


def grid(text: str) -> Grid:
    """
    >>> grid("Solenoid > Valve\\nSolenoid → Valve >6 in"), grid("")
    ((('Solenoid', 'Valve'), ('Solenoid', 'Valve >6 in')), ())
    """
    return tuple(
        tuple(part.strip() for part in _BETWEEN_PARTS.split(line)) for line in text.splitlines() if line.strip()
    )


def models(table: Table, role: str) -> list[dict[str, Any]]:
    """For each row, the fields of a subsystem that it gives. A coverage that is given part by part is a `Grid`."""
    columns: dict[str, list[Any]] = {
        **{name: shares(table, f"{role}_{name}") for name in ("beta", "beta_d")},
        **{name: _coverages(table, f"{role}_{name}") for name in COVERAGES},
        **{name: intervals_h(table, f"{role}_{name}") for name in ("partial_test_interval_h", "mission_h")},
        **{name: repair_times_h(table, f"{role}_{name}") for name in ("mttr_h", "mrt_h")},
        "common_cause": coded(table, f"{role}_common_cause", _COMMON_CAUSE, "β factor or PDS (2006)"),
        "detected_fault_trips": coded(table, f"{role}_detected_fault_trips", _TRIPS, "yes or no"),
    }
    return [
        {name: own[index] for name, own in columns.items() if own[index] is not None} for index in range(len(table))
    ]


def _numbers(table: Table, key: str, but: frozenset[int] = frozenset()) -> list[float | None]:
    values = table.numbers(key, gaps=True)
    for index, text in enumerate(table.texts(key)):
        if values[index] is None and index not in but and not is_unstated(text):
            table.error(index, key, f"{quoted(text)} is not a number in a unit that this column takes.")
    return values


def repair_times_h(table: Table, key: str) -> list[float | None]:
    values = _numbers(table, key)
    for index in (index for index, value in enumerate(values) if value and value < 0):
        table.error(index, key, "A time cannot be negative.")
    return values


def shares(table: Table, key: str, but: frozenset[int] = frozenset()) -> list[float | None]:
    values = _numbers(table, key, but)
    for index, value in enumerate(values):
        if value and not 0 < value <= 1:
            table.error(index, key, _no_share(value))
    return values


def _no_share(value: float) -> str:
    return "This must be from 0 to 100 %." + f" Write {value:g} % if that is meant." * (1 < value <= 100)


def _coverages(table: Table, key: str) -> list[Any]:
    grids = {index: cells for index, text in enumerate(table.texts(key)) if sum(map(len, cells := grid(text))) > 1}
    values: list[Any] = shares(table, key, frozenset(grids))
    in_percent = bool((heading := table.heading(key)) and "%" in unit_key(heading.unit))

    def share(text: str) -> float:
        value = parse_share(f"{text} %" if in_percent and "%" not in text else text)
        if not 0 <= value <= 1:
            raise ValueError(_no_share(value))
        return value

    for index, cells in grids.items():
        try:
            values[index] = tuple(tuple(map(share, chain)) for chain in cells)
        except ValueError as why:
            table.error(index, key, str(why))
    return values
