"""The list of safety functions, and each one's verification."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.plants.models import SafetyFunction
from apps.plants.selectors import tag_has
from apps.sis.designs import stored_parts
from apps.sis.hooks import degraded_in_service, function_panels
from apps.sis.procedures.selectors import unsigned_failures
from apps.sis.schedule import tests_of
from apps.sis.selectors import assess_functions, functions_of, studies_of
from apps.sis.sheet import Sheet


@plant_page()
def functions(request: PageRequest, plant: Plant) -> HttpResponse:
    found = functions_of(plant)
    if words := search_words(request):
        tagged = {
            function for (function,) in stored_parts(plant, "subsystem__function", where=tag_has(words, "item__"))
        }
        found = found.filter(Q(name__icontains=words) | Q(description__icontains=words) | Q(pk__in=tagged))
    page = page_of(request, found)
    assessed = assess_functions(plant, [row.pk for row in page])
    degraded = _degraded(plant)
    context = {"page": page, "words": words, "assessed": assessed}
    context["lines"] = [(each, degraded.get(each.function.id)) for each in assessed]
    return render(request, "sis/functions.html", context)


@plant_page(function=SafetyFunction)
def function(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    sheet = Sheet(assess_functions(plant, [function.pk])[0])
    context = {"row": function, "sheet": sheet, "studies": studies_of(function), "function_panels": function_panels}
    context |= {"scheduled": tests_of(plant, [sheet.function]), "unsigned": unsigned_failures(function)}
    context["degraded"] = _degraded(plant).get(sheet.function.id)
    return render(request, "sis/function.html", context)


def _degraded(plant: Plant) -> dict[str, str]:
    return {key: why for find in degraded_in_service for key, why in find(plant).items()}
