from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.maintenance.models import MaintenanceRecord


@plant_page(record=MaintenanceRecord)
def record(request: PageRequest, plant: Plant, record: MaintenanceRecord) -> HttpResponse:
    return render(request, "maintenance/record.html", {"record": record})
