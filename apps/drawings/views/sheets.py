"""The viewer's page, and its tiles."""

import re

from django.http import Http404, HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.roles import Need
from apps.drawings import viewer_data
from apps.drawings.models import Sheet
from apps.drawings.reading import tiles
from apps.drawings.views.base import study_in

_TILE = re.compile(r"([0-9]{1,2})_([0-9]{1,4})_([0-9]{1,4})\.png")


@plant_page(sheet=Sheet)
def sheet(request: PageRequest, plant: Plant, sheet: Sheet) -> HttpResponse:
    """`?item=`, `?place=` and `?node=` say what to show. With `?follow=`, it is a worksheet's second window."""
    study = study_in(request)
    read_only = not request.actor.can(Need.EDIT, plant) or bool(study and study.archived)
    data = {
        "settings": viewer_data.settings_for(plant, study, read_only),
        "sheet": sheet.pk,
        "user": request.user.pk,
        "sequence": plant.audit_sequence,
    }
    return render(request, "drawings/sheet.html", {"sheet": sheet, "study": study, "data": data})


@plant_page(sheet=Sheet)
def tile(request: PageRequest, plant: Plant, sheet: Sheet, name: str) -> HttpResponse:
    place = _TILE.fullmatch(name)
    archive = tiles.archive_of(sheet.file.tiles_folder, sheet.index)
    if not place or not (png := tiles.read(archive, *map(int, place.groups()))):
        raise Http404("There is no such tile.")
    return HttpResponse(png, content_type="image/png", headers={"Cache-Control": "private, max-age=86400"})
