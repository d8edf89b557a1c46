from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.lopa.models import Credit, Layer
from apps.lopa.what_if import bypasses

_MOST_LISTED = 5


@plant_page()
def register(request: PageRequest, plant: Plant) -> HttpResponse:
    words = search_words(request)
    layers = Layer.objects.filter(plant=plant, name__icontains=words).select_related("library_entry")
    used = Exists(Credit.objects.filter(layer=OuterRef("pk")))
    page = page_of(request, layers.annotate(used=used).order_by("-used", "name", "id"), 50)
    moves = bypasses(plant, list(page))
    lines = [
        (layer, (found := moves.get(str(layer.pk), []))[:_MOST_LISTED], len(found) - _MOST_LISTED) for layer in page
    ]
    return render(request, "lopa/layers.html", {"page": page, "lines": lines, "words": words})


@plant_page(layer=Layer)
def layer_page(request: PageRequest, plant: Plant, layer: Layer) -> HttpResponse:
    page = page_of(request, bypasses(plant, [layer]).get(str(layer.pk), []))
    return render(request, "lopa/layer.html", {"layer": layer, "page": page})
