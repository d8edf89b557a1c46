"""What the viewer asks of the server: its set of sheets, and all that is on one of them."""

from collections import Counter, defaultdict
from typing import Any
from uuid import UUID

from django.templatetags.static import static
from django.urls import reverse

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.core.resource import BY_TYPE
from apps.drawings import hooks, selectors
from apps.drawings.models import Mark, NodeColour, Sheet, TagPlace
from apps.drawings.models.marks import HIGHLIGHTERS, MOST_POINTS
from apps.drawings.reading import tiles
from apps.plants.models import Item
from apps.plants.selectors import TagIndex
from apps.studies.models import Study

Json = dict[str, Any]

# Stands for an id in the addresses that the page completes itself.
ANY_ID = UUID(int=0)
_PLACE_FIELDS = ("id", "tag", "key", "x", "y", "width", "height", "origin")


def settings_for(plant: Plant, study: Study | None, read_only: bool) -> Json:
    """What a page gives to a viewer. It takes no query, so a worksheet with its drawing closed pays nothing."""
    return {
        "plant": plant.code,
        "study": study and study.pk,
        "read_only": read_only,
        "overlays": [{"name": overlay.name, "label": overlay.label} for overlay in hooks.overlays],
        "highlighters": HIGHLIGHTERS,
        "most_points": MOST_POINTS,
        "urls": {
            "library": static("drawings/vendor/openseadragon/openseadragon.min.js"),
            "styles": static("drawings/viewer.css"),
            "sheets": reverse("api:drawing_sheet-list"),
            "sheet": reverse("drawings:sheet", args=[plant.code, ANY_ID]),
            "item": reverse("plants:item", args=[plant.code, ANY_ID]),
            "drawings": study.url_of("drawings:study") if study else reverse("drawings:list", args=[plant.code]),
        },
    }


def labels_of(sheets: list[Sheet]) -> dict[UUID, str]:
    """A drawing of one sheet goes by its number and revision alone."""
    counts = Counter(sheet.revision_id for sheet in sheets)
    return {
        sheet.pk: str(sheet.revision if sheet.revision and counts[sheet.revision_id] == 1 else sheet)
        for sheet in sheets
    }


def sheet_set(plant: Plant, study: Study | None) -> list[Json]:
    sheets = selectors.sheets_in_use(plant, study)
    labels, marked = labels_of(sheets), defaultdict(list)
    for sheet_id, node_id in Mark.objects.filter(sheet__in=sheets).order_by().values_list("sheet", "node").distinct():
        marked[sheet_id].append(node_id)
    return [
        {
            "id": sheet.pk,
            "label": labels[sheet.pk],
            "title": sheet.revision.drawing.title if sheet.revision else "",
            "nodes": marked[sheet.pk],
        }
        for sheet in sheets
    ]


def has_tiles(sheet: Sheet) -> bool:
    return tiles.archive_of(sheet.file.tiles_folder, sheet.index).exists()


def contents(sheet: Sheet, study: Study | None) -> Json:
    """As of one moment. In a study, only its nodes count."""
    plant = sheet.plant
    with consistent_read():
        sequence = Plant.objects.values_list("audit_sequence", flat=True).get(pk=plant.pk)
        # With thousands of rows, reading their other columns would take most of the time.
        places = list(TagPlace.objects.filter(sheet=sheet).only("sheet", *_PLACE_FIELDS))
        index = TagIndex(Item.objects.filter(plant=plant).only("tag", "key", "aliases", "description", "node"))
        marks, colours = selectors.marks_on([sheet]), selectors.node_colours(plant)
        everywhere = selectors.nodes_of(plant, None)
        nodes = selectors.nodes_of(plant, study) if study else everywhere
        chosen = list(NodeColour.objects.filter(plant=plant))
        heading = _heading(sheet)
    over = selectors.nodes_over([sheet], places, marks)
    loose = {place.pk for place in selectors.in_no_node(places, over, index, nodes)}
    items = {place.key: index.by_key[place.key] for place in places if place.key in index.by_key}
    names = {node.pk: node.name for node in everywhere}
    rows: dict[str, list[Any]] = {"drawing_mark": marks, "node_colour": chosen}
    return {
        **heading,
        "sequence": sequence,
        "nodes": [{"id": node.pk, "name": node.name, "colour": colours[node.pk]} for node in nodes],
        "other_nodes": [{"id": node.pk, "name": node.name} for node in set(everywhere) - set(nodes)],
        "items": {
            str(item.pk): {
                "tag": item.tag,
                "description": item.description,
                "node": item.node_id,
                "node_name": names.get(item.node_id, ""),  # type: ignore[arg-type]
            }
            for item in items.values()
        },
        "tags": [
            {
                **{name: getattr(place, name) for name in _PLACE_FIELDS},
                "item": items[place.key].pk if place.key in items else None,
                "marked": sorted(over.get(place.pk, ())),
                "in_no_node": place.pk in loose,
            }
            for place in places
        ],
        "rows": [
            {"type": kind, **row}
            for kind, group in rows.items()
            for row in BY_TYPE[kind].represent(group, {plant.pk: plant})
        ],
    }


def _heading(sheet: Sheet) -> Json:
    siblings = selectors.sheets_of([sheet.revision]) or [sheet]
    labels = labels_of(siblings)
    latest = sheet.revision and selectors.revisions_in(sheet.plant).filter(drawing=sheet.revision.drawing_id).last()
    tile = reverse("drawings:tile", args=[sheet.plant.code, sheet.pk, "0"])
    return {
        **{name: getattr(sheet, name) for name in ("id", "width_pt", "height_pt", "width_px", "height_px", "problem")},
        "label": labels[sheet.pk],
        "siblings": [{"id": pk, "label": label} for pk, label in labels.items()],
        "revision_url": sheet.revision and siblings[0].revision.get_absolute_url(),  # type: ignore[union-attr]
        "newer": {"label": latest.label, "url": latest.get_absolute_url()}
        if latest and latest != sheet.revision
        else None,
        "tiles": {"url": tile.removesuffix("0"), "size": tiles.TILE, "ready": has_tiles(sheet)},
    }
