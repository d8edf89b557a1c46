"""Reading a plant's drawings. Each function takes a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from uuid import UUID

from django.db.models import QuerySet

from apps.core.database import chunks
from apps.core.models import Plant
from apps.drawings.geometry import under_marks
from apps.drawings.models import DrawingRevision, Mark, NodeColour, Sheet, TagPattern, TagPlace
from apps.drawings.models.marks import HIGHLIGHTERS
from apps.drawings.models.register import label_key, number_key
from apps.plants.models import Node
from apps.plants.selectors import TagIndex
from apps.studies.models import Drawing, Study


def revisions_in(plant: Plant) -> QuerySet[DrawingRevision]:
    """By drawing, oldest first."""
    revisions = DrawingRevision.objects.filter(plant=plant).select_related("drawing", "plant")
    return revisions.order_by("drawing__key", "position", "id")


def latest_revisions(plant: Plant) -> dict[UUID, DrawingRevision]:
    """By the id of the plant's drawing."""
    return {revision.drawing_id: revision for revision in revisions_in(plant)}


def previous_of(revision: DrawingRevision) -> DrawingRevision | None:
    siblings = list(revisions_in(revision.plant).filter(drawing=revision.drawing_id))
    at = siblings.index(revision)
    return siblings[at - 1] if at else None


def revisions_named(plant: Plant, records: Iterable[Drawing]) -> dict[Drawing, DrawingRevision | None]:
    """The revision that each of the studies' records names. None for one that the plant has no file of."""
    records = list(records)
    known = {(each.drawing.key, each.key): each for each in revisions_in(plant)} if records else {}
    return {record: known.get((number_key(record.number), label_key(record.revision))) for record in records}


def revisions_used(study: Study) -> dict[Drawing, DrawingRevision | None]:
    return revisions_named(study.plant, study.drawings.all())


def records_of(plant: Plant, drawing_key: str, revision_key: str | None = None) -> list[Drawing]:
    """The studies' records that name a drawing, or one revision of it."""
    return [
        record
        for record in Drawing.objects.filter(plant=plant).select_related("study__plant")
        if number_key(record.number) == drawing_key and revision_key in (None, label_key(record.revision))
    ]


def sheets_of(revisions: Iterable[DrawingRevision | None]) -> list[Sheet]:
    """In the order of the revisions."""
    order = {revision.pk: at for at, revision in enumerate(filter(None, revisions))}
    sheets = Sheet.objects.select_related("revision__drawing", "file", "plant")
    found = [sheet for chunk in chunks(order) for sheet in sheets.filter(revision__in=chunk)]
    return sorted(found, key=lambda sheet: (order[sheet.revision_id], sheet.number))  # type: ignore[index]


def sheets_in_use(plant: Plant, study: Study | None) -> list[Sheet]:
    """The sheets of the revisions that a study names, or with no study those of each drawing's latest."""
    return sheets_of((revisions_used(study) if study else latest_revisions(plant)).values())


def nodes_of(plant: Plant, study: Study | None) -> list[Node]:
    """A study's nodes in its order, or all of the plant's."""
    if study is None:
        return list(Node.objects.filter(plant=plant))
    return [taken.node for taken in study.nodes.select_related("node")]


def node_colours(plant: Plant) -> dict[UUID, str]:
    """`#rrggbb` by node. Deleted nodes keep their turn, so that no other changes its colour."""
    nodes = Node.all_objects.filter(plant=plant).order_by("created_at", "id").values_list("pk", flat=True)
    chosen = NodeColour.objects.filter(plant=plant).values_list("node", "colour")
    return dict(zip(nodes, cycle(HIGHLIGHTERS))) | dict(chosen)


def tag_pattern(plant: Plant) -> str:
    return TagPattern.objects.filter(plant=plant).values_list("pattern", flat=True).first() or ""


def places_on(sheets: Sequence[Sheet]) -> list[TagPlace]:
    return [place for chunk in chunks(sheets) for place in TagPlace.objects.filter(sheet__in=chunk)]


def marks_on(sheets: Sequence[Sheet]) -> list[Mark]:
    return [mark for chunk in chunks(sheets) for mark in Mark.objects.filter(sheet__in=chunk)]


def nodes_over(sheets: Sequence[Sheet], places: Iterable[TagPlace], marks: Iterable[Mark]) -> dict[UUID, set[UUID]]:
    """By a place's id, the nodes whose marks cover it. Places and marks are matched by their sheets."""
    on_sheet: dict[UUID, tuple[list[TagPlace], list[Mark]]] = defaultdict(lambda: ([], []))
    for place in places:
        on_sheet[place.sheet_id][0].append(place)
    for mark in marks:
        on_sheet[mark.sheet_id][1].append(mark)
    nodes = defaultdict(set)
    for sheet in sheets:
        own_places, own_marks = on_sheet[sheet.pk]
        for mark, covered in zip(own_marks, under_marks(sheet, own_places, own_marks), strict=True):
            for place in covered:
                nodes[place.pk].add(mark.node_id)
    return dict(nodes)


def in_no_node(
    places: Iterable[TagPlace], over: Mapping[UUID, set[UUID]], index: TagIndex, nodes: Iterable[Node]
) -> list[TagPlace]:
    """The places of tags that none of these nodes has as an item, or has marked anywhere. `over` is `nodes_over`'s."""
    places, wanted = list(places), {node.pk for node in nodes}
    keys = {place.key for place in places if wanted & over.get(place.pk, set())}
    items = {index.by_key[key] for key in keys if key in index.by_key}
    items.update(item for item in index.by_id.values() if item.node_id in wanted)
    return [place for place in places if place.key not in keys and index.by_key.get(place.key) not in items]
