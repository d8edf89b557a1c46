"""The plant's assemblies, and saving one from the design editor."""

from django.db.models import Prefetch
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.core.roles import Need
from apps.sis.assemblies import offered, posted_parts, save_assembly
from apps.sis.models import Assembly, AssemblyPart


@plant_page()
def assemblies(request: PageRequest, plant: Plant) -> HttpResponse:
    parts = Prefetch("parts", AssemblyPart.objects.select_related("device"))
    page = page_of(request, Assembly.objects.filter(plant=plant).prefetch_related(parts))
    return render(request, "sis/assemblies.html", {"page": page})


@plant_page(None, post=Need.EDIT)
def save(request: PageRequest, plant: Plant) -> HttpResponse:
    """Answers with all the assemblies, or with why this one is refused."""
    name, role = request.POST.get("name", "").strip(), request.POST.get("role", "")
    try:
        save_assembly(request.actor, plant, name, role, posted_parts(plant, request.POST))
    except Invalid as error:
        return JsonResponse({"refusal": " ".join(error.messages)})
    return JsonResponse({"assemblies": offered(plant)})
