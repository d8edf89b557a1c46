from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.examples.catalogue import comparisons


@plant_page()
def published(request: PageRequest, plant: Plant) -> HttpResponse:
    return render(request, "examples/published.html", {"comparisons": comparisons(plant)})
