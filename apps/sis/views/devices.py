"""The device catalogue."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.plants.models import DeviceModel
from apps.sis.designs import as_device_data, device_pools
from apps.sis.models import Channel
from apps.sis.records import Evidence
from apps.sis.selectors import functions_of
from safetycalc.sif.architecture import safe_failure_fraction


@plant_page()
def devices(request: PageRequest, plant: Plant) -> HttpResponse:
    found = DeviceModel.objects.filter(plant=plant).order_by("-role", "name")
    if words := search_words(request):
        found = found.filter(Q(name__icontains=words) | Q(manufacturer__icontains=words))
    return render(request, "sis/devices.html", {"page": page_of(request, found), "words": words})


@plant_page(device=DeviceModel)
def device(request: PageRequest, plant: Plant, device: DeviceModel) -> HttpResponse:
    data, whole = as_device_data(device), device.as_device()
    channels = Channel.objects.filter(Q(device=device) | Q(device=None, item__device_model=device), plant=plant)
    context = {
        "device": device,
        "sff": whole and safe_failure_fraction(whole),
        "field_rate": Evidence.read(plant, [], {data.id: device_pools(plant).get(data.id, {})}).pooled(data),
        "functions": functions_of(plant).filter(pk__in=channels.values("subsystem__function")),
    }
    return render(request, "sis/device.html", context)
