from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.lopa.hooks import layer_panels
from apps.lopa.models import Credit, Layer
from apps.lopa.what_if import bypasses
from apps.plants.models import SafetyFunction

_MOST_LISTED = 5


@plant_page()
def register(request: PageRequest, plant: Plant) -> HttpResponse:
    words = search_words(request)
    layers = Layer.objects.filter(plant=plant, name__icontains=words).select_related("library_entry")
    used = Exists(Credit.objects.filter(layer=OuterRef("pk")))
    page = page_of(request, layers.annotate(used=used).order_by("-used", "name", "id"), 50)
    found = bypasses(plant, list(page))
    lines = []
    for layer in page:
        each = found[str(layer.pk)]
        moves = each.scenarios
        lines.append((layer, each.layer.state, moves[:_MOST_LISTED], len(moves) - _MOST_LISTED, each.group))
    return render(request, "lopa/layers.html", {"page": page, "lines": lines, "words": words})


@plant_page(layer=Layer)
def layer_page(request: PageRequest, plant: Plant, layer: Layer) -> HttpResponse:
    found = bypasses(plant, [layer])[str(layer.pk)]
    context = {
        "layer": layer,
        "layer_panels": layer_panels,
        "page": page_of(request, found.scenarios),
        "twins": [found.group] if found.group else [],
        "unregistered": [tag.name for tag in found.layer.named if not tag.id],
        "function": found.layer.function and SafetyFunction.objects.filter(pk=found.layer.function).first(),
    }
    return render(request, "lopa/layer.html", context)
