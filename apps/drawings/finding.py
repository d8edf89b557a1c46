"""Where on the drawings a tag, or anything that has tags, is to be seen."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from urllib.parse import urlencode
from uuid import UUID

from django.db.models import QuerySet

from apps.core.models import Plant
from apps.drawings.hooks import Whereabouts
from apps.drawings.models import Mark, Sheet, TagPlace
from apps.drawings.selectors import sheets_in_use
from apps.plants.models import Item
from apps.plants.selectors import tag_has
from apps.studies.models import Study
from safetycalc.tags import normalise

# More would make an address that a server refuses.
MOST_ITEMS_LINKED = 60


@dataclass(frozen=True)
class Sighting:
    """A sheet, the tags found on it, and the address that opens it with those lit."""

    sheet: Sheet
    tags: list[str]
    url: str


def items_by_key(items: QuerySet[Item]) -> dict[str, Item]:
    return {key: item for item in items for key in item.keys}


def places_of(sheets: Sequence[Sheet], keys: Collection[str]) -> QuerySet[TagPlace]:
    return TagPlace.objects.filter(sheet__in=sheets, key__in=list(keys))


def search(plant: Plant, sheets: Sequence[Sheet], words: str, most: int) -> list[TagPlace]:
    """The tags that hold these letters, or whose item has them in another name. A tag that is them comes first."""
    if not (key := normalise(words)):
        return []
    named = items_by_key(Item.objects.filter(tag_has(words), plant=plant)[:most])
    holding = TagPlace.objects.filter(sheet__in=sheets, key__contains=key)
    found = [*places_of(sheets, [key])[:most], *holding[:most], *places_of(sheets, named)[:most]]
    return list(dict.fromkeys(found))[:most]


def sightings(plant: Plant, sought: Whereabouts) -> list[Sighting]:
    """The sheet that shows most comes first. If the study's own drawings show nothing, the latest are tried."""
    for study in dict.fromkeys([sought.study, None]):
        sheets = sheets_in_use(plant, study)
        if sheets and (found := _of_items(plant, sheets, sought, study) or _of_node(sheets, sought.node_id, study)):
            return found
    return []


def sheet_url(sheet: Sheet, study: Study | None, **lit: object) -> str:
    query = urlencode(({"study": study.pk} if study else {}) | lit, doseq=True)
    return f"{sheet.get_absolute_url()}?{query}".removesuffix("?")


def _of_items(plant: Plant, sheets: Sequence[Sheet], sought: Whereabouts, study: Study | None) -> list[Sighting]:
    items = items_by_key(Item.objects.filter(plant=plant, pk__in=list(sought.item_ids)))
    seen: dict[UUID, dict[UUID, str]] = defaultdict(dict)
    for sheet_id, key in places_of(sheets, items).values_list("sheet", "key"):
        seen[sheet_id][items[key].pk] = items[key].tag
    found = [
        Sighting(sheet, list(tags.values()), sheet_url(sheet, study, item=list(tags)[:MOST_ITEMS_LINKED]))
        for sheet in sheets
        if (tags := seen.get(sheet.pk))
    ]
    return sorted(found, key=lambda each: -len(each.tags))


def _of_node(sheets: Sequence[Sheet], node_id: UUID | None, study: Study | None) -> list[Sighting]:
    if node_id is None:
        return []
    marked = set(Mark.objects.filter(node=node_id).values_list("sheet", flat=True))
    return [Sighting(sheet, [], sheet_url(sheet, study, node=node_id)) for sheet in sheets if sheet.pk in marked]
