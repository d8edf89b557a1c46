from typing import Any

from apps.core.hooks import Panel
from apps.drawings.finding import sightings
from apps.drawings.hooks import Whereabouts
from apps.drawings.models import PlantDrawing
from apps.plants.models import Item, Node


def item_panel(request: Any, item: Item) -> Panel | None:
    if not PlantDrawing.objects.filter(plant=item.plant_id).exists():
        return None
    return Panel("drawings/panels/item.html", {"sightings": sightings(request.plant, Whereabouts([item.pk]))})


def whereabouts_of_node(row: Any) -> Whereabouts | None:
    return Whereabouts(node_id=row.pk) if isinstance(row, Node) else None
