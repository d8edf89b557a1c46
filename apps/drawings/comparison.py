"""Two revisions of a drawing compared: the tags that came and went, and the nodes that they touch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal
from uuid import UUID

from apps.drawings.models import DrawingRevision, Sheet, TagPlace
from apps.drawings.selectors import marks_on, nodes_over, places_on, sheets_of
from apps.plants.models import Item, Node
from apps.plants.selectors import TagIndex


@dataclass(frozen=True)
class TagChange:
    """A tag touches the node that has it as an item, and each node whose marks cover it."""

    tag: str
    item: Item | None
    # On the newer revision for a tag that came, and on the older for one that went.
    place: TagPlace
    nodes: list[Node]


@dataclass(frozen=True)
class TouchedNode:
    node: Node
    came: list[TagChange] = field(default_factory=list)
    went: list[TagChange] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    before: DrawingRevision
    after: DrawingRevision
    came: list[TagChange]
    went: list[TagChange]
    # Sheets of either whose tags could not be read. With any, a tag may have come or gone unseen, or only seem to have.
    unread: list[Sheet]
    sheets_before: int
    sheets_after: int

    @property
    def came_in_no_node(self) -> list[TagChange]:
        return [change for change in self.came if not change.nodes]

    @property
    def went_in_no_node(self) -> list[TagChange]:
        return [change for change in self.went if not change.nodes]

    @property
    def perhaps_missed(self) -> list[TagChange]:
        """A tag that had to be placed by hand is likely to have been missed again."""
        return [change for change in self.went if change.place.origin == TagPlace.Origin.HAND]

    @property
    def nodes(self) -> list[TouchedNode]:
        touched: dict[Node, TouchedNode] = {}
        sides: tuple[Literal["came", "went"], ...] = ("came", "went")
        for side in sides:
            for change in getattr(self, side):
                for node in change.nodes:
                    getattr(touched.setdefault(node, TouchedNode(node)), side).append(change)
        return sorted(touched.values(), key=lambda each: (each.node.created_at, each.node.pk))


def compare(before: DrawingRevision, after: DrawingRevision, index: TagIndex | None = None) -> Comparison:
    """Two spellings, or two names, of one item are one tag. Give the plant's `index` when comparing many."""
    plant = after.plant
    index = index or TagIndex.of(plant)
    old_sheets, new_sheets = sheets_of([before]), sheets_of([after])
    old, new = _by_tag(old_sheets, index), _by_tag(new_sheets, index)
    came = [places for tag, places in new.items() if tag not in old]
    went = [places for tag, places in old.items() if tag not in new]
    sheets = [*old_sheets, *new_sheets]
    over = nodes_over(sheets, (place for places in (*came, *went) for place in places), marks_on(sheets))
    nodes = {node.pk: node for node in Node.objects.filter(plant=plant).select_related("plant")}

    def change(places: list[TagPlace]) -> TagChange:
        first, item = places[0], index.by_key.get(places[0].key)
        first.plant = plant
        touched = {item and item.node_id, *(pk for place in places for pk in over.get(place.pk, ()))}
        return TagChange(first.tag, item, first, [node for pk, node in nodes.items() if pk in touched])

    unread = [sheet for sheet in sheets if sheet.problem]
    changes = [list(map(change, side)) for side in (came, went)]
    return Comparison(before, after, changes[0], changes[1], unread, len(old_sheets), len(new_sheets))


def _by_tag(sheets: Sequence[Sheet], index: TagIndex) -> dict[UUID | str, list[TagPlace]]:
    places: dict[UUID | str, list[TagPlace]] = defaultdict(list)
    for place in places_on(sheets):
        item = index.by_key.get(place.key)
        places[item.pk if item else place.key].append(place)
    return places
