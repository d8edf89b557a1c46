"""Tags that a superseded revision shows, and that no drawing's latest revision does."""

from collections.abc import Collection
from dataclasses import dataclass
from uuid import UUID

from apps.core.database import chunks
from apps.core.models import Plant
from apps.drawings.models import DrawingRevision, Sheet, TagPlace
from apps.drawings.selectors import revisions_in
from apps.plants.models import Item


@dataclass(frozen=True)
class Departure:
    """It is not `certain` if the tag may be there unread: the latest revision is a scan, or it was placed by hand."""

    item_id: str
    tag: str
    last_on: DrawingRevision
    latest: DrawingRevision
    certain: bool


def departures(plant: Plant, item_ids: Collection[str]) -> list[Departure]:
    """Of these items. One that has moved to another drawing has not left."""
    revisions = {each.pk: each for each in revisions_in(plant)}
    latest = {each.drawing_id: each for each in revisions.values()}
    if len(latest) == len(revisions):
        return []
    items = [each for chunk in chunks(item_ids) for each in Item.objects.filter(pk__in=chunk).order_by("pk")]
    by_key = {key: item for item in items for key in sorted(item.keys)}
    places = (
        TagPlace.objects.filter(plant=plant).exclude(sheet__revision=None).order_by("sheet__revision__position", "pk")
    )
    shown: set[UUID] = set()
    last: dict[Item, tuple[DrawingRevision, str]] = {}
    for chunk in chunks(by_key):
        for key, pk, origin in places.filter(key__in=chunk).values_list("key", "sheet__revision", "origin"):
            if (revision := revisions[pk]) is latest[revision.drawing_id]:
                shown.add(by_key[key].pk)
            else:
                last[by_key[key]] = revision, origin
    unread = set(Sheet.objects.filter(plant=plant).exclude(problem="").values_list("revision", flat=True))
    found = []
    for item, (revision, origin) in last.items():
        if item.pk not in shown:
            newest = latest[revision.drawing_id]
            certain = newest.pk not in unread and origin == TagPlace.Origin.READ
            found.append(Departure(str(item.pk), item.tag, revision, newest, certain))
    return found
