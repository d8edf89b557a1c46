"""Parts of one piece of equipment whose names are spellings of each other, such as “Top head” and “Top hd”."""

from collections import defaultdict

from apps.rbi.register import Record, Register
from safetycalc.rbi.names import part_key
from safetycalc.rbi.readings import Reading


def twins_of(parts: list[Record]) -> dict[str, list[Record]]:
    """The others, for each part that has any."""
    alike = defaultdict(list)
    for part in parts:
        alike[part["equipment"], part_key(part["name"])].append(part)
    groups = (group for group in alike.values() if len(group) > 1)
    return {part["id"]: [other for other in group if other is not part] for group in groups for part in group}


def is_bare(part: Record) -> bool:
    """As a survey leaves a part that it adds: with nothing to give a required thickness."""
    return part["required_mm"] is None and part["allowable_stress_mpa"] is None


def pooled_readings(register: Register) -> dict[str, list[Reading]]:
    """Each part's readings, with those of its bare twins, where a thin wall would raise nothing."""
    readings = dict(register.readings)
    for key, twins in twins_of(register.parts).items():
        own = register.readings.get(key, [])
        lent = {reading for twin in twins if is_bare(twin) for reading in register.readings.get(twin["id"], ())}
        readings[key] = sorted([*own, *lent.difference(own)])
    return readings
