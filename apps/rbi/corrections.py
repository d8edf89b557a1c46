"""Which stored readings a new one may be correcting: those of the same place and date."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from apps.core.database import chunks
from apps.rbi.models import ThicknessReading
from safetycalc.rbi.names import location_key


class Placed(NamedTuple):
    """A reading of a stored part. `pk` is None until it is stored itself."""

    part_id: Any
    taken_on: date
    location: str
    thickness_mm: float
    pk: Any = None
    in_use: bool = True

    @property
    def place(self) -> tuple[Any, date, str]:
        return self.part_id, self.taken_on, location_key(self.location)

    @property
    def identity(self) -> tuple[Any, ...]:
        return *self.place, round(self.thickness_mm, 6)


def stored_readings(part_ids: Iterable[Any]) -> list[Placed]:
    """Those that are deleted or set aside too."""
    found = []
    for chunk in chunks(set(part_ids)):
        rows = ThicknessReading.all_objects.filter(part__in=chunk).order_by()
        columns = rows.values_list("part_id", "taken_on", "location", "thickness_mm", "pk", "set_aside", "deleted_at")
        found += [Placed._make((*row[:5], not any(row[5:]))) for row in columns]
    return found


def contradicted(sent: Sequence[Placed], stored: Sequence[Placed]) -> dict[int, list[Placed]]:
    """For each new reading, by index: those in use at its place and date that were not sent again with it."""
    resent, known = {each.identity for each in sent}, {each.identity for each in stored}
    left = defaultdict(list)
    for each in stored:
        if each.in_use and each.identity not in resent:
            left[each.place].append(each)
    return {
        index: left[each.place]
        for index, each in enumerate(sent)
        if each.in_use and each.place in left and each.identity not in known
    }
