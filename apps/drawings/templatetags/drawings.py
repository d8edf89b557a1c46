from typing import Any

from django import template
from django.urls import reverse

from apps.drawings import hooks
from apps.drawings.finding import sightings
from apps.drawings.models import PlantDrawing, Sheet
from apps.drawings.reading import MOST_BYTES, MOST_SHEETS, tiles
from apps.drawings.services.uploading import TOO_LARGE

register = template.Library()

MOST_SHEETS_LINKED = 6


@register.inclusion_tag("drawings/parts/on_drawings.html", takes_context=True)
def on_drawings(context: Any, row: Any) -> dict[str, Any]:
    """Links to the places of anything that `hooks.whereabouts` knows."""
    plant = context["request"].plant
    if not PlantDrawing.objects.filter(plant=plant).exists():
        return {}
    sought = next(filter(None, (where(row) for where in hooks.whereabouts)), None)
    found = sightings(plant, sought) if sought else []
    return {"sightings": found[:MOST_SHEETS_LINKED], "more": len(found[MOST_SHEETS_LINKED:])}


@register.inclusion_tag("drawings/parts/upload.html", takes_context=True)
def upload_box(context: Any) -> dict[str, Any]:
    limits = {"most_bytes": MOST_BYTES, "most_mb": MOST_BYTES >> 20, "most_sheets": MOST_SHEETS, "too_large": TOO_LARGE}
    return {"plant": context["request"].plant, **limits}


@register.simple_tag(takes_context=True)
def thumbnail_url(context: Any, sheet: Sheet) -> str:
    """The deepest level that is one tile."""
    level = min((max(sheet.width_px, sheet.height_px) - 1).bit_length(), tiles.TILE.bit_length() - 1)
    return reverse("drawings:tile", args=[context["request"].plant.code, sheet.pk, f"{level}_0_0.png"])
