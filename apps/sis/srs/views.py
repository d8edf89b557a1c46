"""A SIF's SRS, and the requirements that a plant writes once for all of them."""

from uuid import uuid5

from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.plants.models import GeneralRequirements, SafetyFunction
from apps.sis.selectors import functions_about, load
from apps.sis.srs.page import DeviceCells, topic_blocks
from apps.sis.srs.specification import DEVICES, Specification, general_topics
from apps.sis.verification import assess


@plant_page(function=SafetyFunction)
def requirements(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    srs = Specification(assess(load(plant, [function.pk])[0], {}))
    cells, roles = DeviceCells(request, function, srs), [stage.role for stage in srs.function.stages]
    context = {
        "row": function,
        "srs": srs,
        "topics": topic_blocks(request, function, srs.topics),
        "devices_title": DEVICES,
        "settings": list(cells.settings()),
        "times": cells.times(),
        "repeats_a_role": len(roles) > len(set(roles)),
    }
    return render(request, "sis/srs/function.html", context)


@plant_page()
def overview(request: PageRequest, plant: Plant) -> HttpResponse:
    page = page_of(request, functions_about(plant), 50)
    specifications = [Specification(assess(function, {})) for function in load(plant, [row.pk for row in page])]
    return render(request, "sis/srs/overview.html", {"page": page, "specifications": specifications})


@plant_page()
def general(request: PageRequest, plant: Plant) -> HttpResponse:
    stored = GeneralRequirements.objects.filter(plant=plant).first()
    row = stored or GeneralRequirements(id=uuid5(plant.pk, "general requirements"), plant=plant)
    topics = topic_blocks(request, row, general_topics(row.content()))
    return render(request, "sis/srs/general.html", {"row": stored, "topics": topics})
