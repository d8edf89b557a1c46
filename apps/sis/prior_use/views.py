"""Failure rates by device model, and one model's statement."""

from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.plants.models import DeviceModel
from apps.sis.prior_use.chapters import SCOPE
from apps.sis.prior_use.selectors import statements


@plant_page()
def overview(request: PageRequest, plant: Plant) -> HttpResponse:
    page = page_of(request, DeviceModel.objects.filter(plant=plant).order_by("-role", "name"))
    return render(request, "sis/prior_use/overview.html", {"page": page, "statements": statements(plant, page)})


@plant_page(device=DeviceModel)
def statement(request: PageRequest, plant: Plant, device: DeviceModel) -> HttpResponse:
    [found] = statements(plant, [device])
    context = {"device": device, "statement": found, "page": page_of(request, found.units), "scope": SCOPE}
    return render(request, "sis/prior_use/statement.html", context)
