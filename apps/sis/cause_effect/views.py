"""The matrix of a plant, a node or a study: on screen and as a workbook."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.core.spreadsheets import download
from apps.plants.models import Node
from apps.sis.cause_effect.selectors import read_matrix
from apps.sis.cause_effect.workbook import sheets_of
from apps.sis.selectors import functions_about, functions_of
from apps.studies.models import Study

_SIFS_ON_A_PAGE = 50


@plant_page(node=Node, study=Study)
def matrix(request: PageRequest, plant: Plant, node: Node | None = None, study: Study | None = None) -> HttpResponse:
    subject: Any = node or study or plant
    page = page_of(request, functions_about(subject), _SIFS_ON_A_PAGE)
    found = read_matrix(plant, functions_of(plant, [row.pk for row in page]))
    context = {
        **{"subject": subject, "node": node, "study": study, "page": page, "matrix": found},
        "rows": [(cause, [(effect, cause.mark_at(effect)) for effect in found.effects]) for cause in found.causes],
        "nodes": Node.objects.filter(plant=plant, pk__in=functions_about(plant).values("node")),
    }
    return render(request, f"sis/cause_effect/{'study' if study else 'plant'}.html", context)


@plant_page(node=Node, study=Study)
def workbook(request: PageRequest, plant: Plant, node: Node | None = None, study: Study | None = None) -> HttpResponse:
    subject: Any = node or study or plant
    sheets = sheets_of(read_matrix(plant, functions_about(subject)), str(subject), plant.today())
    return download(f"{str(subject)[:60]} - cause and effect", "xlsx", list(sheets))
