"""Adding equipment and readings by tag and name, as sheets and other systems know them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

from apps.core.database import chunks
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.writing import Batch, Edit
from apps.plants.models import Item
from apps.plants.selectors import TagIndex
from apps.plants.services import add_items
from apps.rbi.corrections import Placed, contradicted, stored_readings
from apps.rbi.models import Equipment, Part, ThicknessReading
from safetycalc.rbi.names import part_key
from safetycalc.tags import normalise


class PartIndex:
    """A plant's equipment by any spelling of its tag, and its parts by any spelling of their names."""

    def __init__(self, plant: Plant) -> None:
        self.tags = TagIndex.of(plant)
        self.by_item = {row.item_id: row for row in Equipment.objects.filter(plant=plant).order_by()}
        self.parts = {(part.equipment_id, part.key): part for part in Part.objects.filter(plant=plant)}
        self._by_equipment: defaultdict[Any, dict[str, Part]] = defaultdict(dict)
        for part in self.parts.values():
            self._by_equipment[part.equipment_id].setdefault(part_key(part.name), part)

    def equipment(self, tag: str) -> Equipment | None:
        item = self.tags.get(tag)
        return self.by_item.get(item.pk) if item else None

    def part(self, tag: str, name: str) -> Part | None:
        equipment = self.equipment(tag)
        if equipment is None:
            return None
        as_spelt = self.parts.get((equipment.pk, Part.key_of(name)))
        return as_spelt or self._by_equipment[equipment.pk].get(part_key(name))

    def parts_of(self, tag: str) -> list[Part]:
        equipment = self.equipment(tag)
        return list(self._by_equipment[equipment.pk].values()) if equipment else []

    def equipment_tags(self) -> list[str]:
        return [item.tag for item in self.tags.by_id.values() if item.pk in self.by_item]


@dataclass(frozen=True, slots=True)
class Measured:
    tag: str
    part: str
    taken_on: date
    thickness_mm: float
    location: str = ""
    confirmed: bool = False
    set_aside: str = ""
    notes: str = ""


@contextmanager
def numbered_as(numbers: Sequence[int]) -> Iterator[None]:
    """Report the faults of a batch's rows under the numbers that their sender knows them by."""
    try:
        yield
    except Invalid as error:
        places = ((place.partition("."), why) for place, why in error.errors.items())
        raise Invalid({f"{numbers[int(at)]}.{field}": why for (at, _, field), why in places}) from error


def ensure_tags(batch: Batch, tags: Iterable[str]) -> TagIndex:
    """Register as equipment the tags that the plant does not have."""
    index = TagIndex.of(batch.plant)
    new = {normalise(tag): tag for tag in tags if index.get(tag) is None}
    added = add_items(batch, [Item(tag=tag, kind=Item.Kind.EQUIPMENT) for tag in new.values()])
    return TagIndex([*index.by_id.values(), *added])


def ensure_parts(batch: Batch, names: Iterable[tuple[str, str]]) -> int:
    """Add, with no design data, the parts and the equipment that (tag, part) pairs name. Returns the new parts."""
    names = list(dict.fromkeys(names))
    tags = ensure_tags(batch, dict.fromkeys(tag for tag, _ in names))
    index = PartIndex(batch.plant)
    items = dict.fromkeys(tags.get(tag) for tag, _ in names if index.equipment(tag) is None)
    index.by_item |= {row.item_id: row for row in batch.create_many(Equipment(item=item) for item in items)}
    new: dict[Any, Part] = {}
    for tag, name in names:
        if index.part(tag, name) is None:
            equipment = index.equipment(tag)
            new.setdefault((equipment, part_key(name)), Part(equipment=equipment, name=name))
    return len(batch.create_many(new.values()))


def set_aside_corrected(batch: Batch, measured: Sequence[Measured], reason: str) -> list[Any]:
    """Take out of use the stored readings that these, which are not added yet, contradict. Returns their ids."""
    sent = _placed(_parts_of(PartIndex(batch.plant), measured), measured)
    rivals = contradicted(sent, stored_readings(each.part_id for each in sent))
    ids = {each.pk for stored in rivals.values() for each in stored}
    rows = [row for chunk in chunks(ids) for row in ThicknessReading.objects.filter(pk__in=chunk)]
    batch.update_many([Edit(row, {"set_aside": reason}) for row in rows])
    return [row.pk for row in rows]


def add_readings(batch: Batch, measured: Sequence[Measured]) -> int:
    """Add those that are not stored yet, and return how many. Faults are keyed by the index in `measured`.

    One that was deleted or set aside counts as stored, so that sending a survey again does not undo the decision.
    """
    parts = _parts_of(PartIndex(batch.plant), measured)
    stored = Counter(each.identity for each in stored_readings(part.pk for part in parts))
    new = {}
    for index, (placed, each) in enumerate(zip(_placed(parts, measured), measured, strict=True)):
        identity = placed.identity
        if stored[identity] > 0:
            stored[identity] -= 1
            continue
        fields = ("taken_on", "thickness_mm", "location", "confirmed", "set_aside", "notes")
        new[index] = ThicknessReading(part_id=placed.part_id, **{name: getattr(each, name) for name in fields})
    with numbered_as(list(new)):
        return len(batch.create_many(new.values()))


def _placed(parts: Sequence[Part], measured: Sequence[Measured]) -> list[Placed]:
    return [
        Placed(part.pk, each.taken_on, each.location, each.thickness_mm, in_use=not each.set_aside)
        for part, each in zip(parts, measured, strict=True)
    ]


def _parts_of(index: PartIndex, measured: Sequence[Measured]) -> list[Part]:
    found = {names: index.part(*names) for names in {(each.tag, each.part) for each in measured}}
    parts, errors = [], {}
    for at, each in enumerate(measured):
        if part := found[each.tag, each.part]:
            parts.append(part)
        elif index.equipment(each.tag):
            errors[f"{at}.part"] = [f"{each.tag} has no part “{each.part}”."]
        else:
            errors[f"{at}.tag"] = [f"“{each.tag}” is not in the equipment list."]
    if errors:
        raise Invalid(errors)
    return parts
