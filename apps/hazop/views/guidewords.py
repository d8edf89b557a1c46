from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.hazop.library import starter_library
from apps.hazop.models import GuidewordList


@plant_page()
def lists(request: PageRequest, plant: Plant) -> HttpResponse:
    context = {"lists": GuidewordList.objects.filter(plant=plant), "library": starter_library().values()}
    return render(request, "hazop/guidewords.html", context)
