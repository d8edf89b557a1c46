from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.hazop.models import Study


@plant_page(study=Study)
def overview(request: PageRequest, plant: Plant, study: Study) -> HttpResponse:
    return render(request, "hazop/study_base.html", {"study": study})
