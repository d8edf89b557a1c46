from django.http import HttpResponse
from django.shortcuts import render

from apps.barriers.models import Permit
from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page


@plant_page(permit=Permit)
def permit(request: PageRequest, plant: Plant, permit: Permit) -> HttpResponse:
    return render(request, "barriers/permits/permit.html", {"permit": permit})
