"""The design editor, and its results as you type."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.roles import Need
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.sis.assemblies import offered
from apps.sis.editor import NEW_KEY, Editor
from apps.sis.sheet import Sheet
from apps.sis.verification import assess
from apps.sis.wording import figure_text, listed
from safetycalc.sif.inputs import MAX_PARTS

_TAGS_OFFERED = 5000


def offered_tags(plant: Plant) -> list[tuple[str, Any]]:
    """Each with the id of its device model."""
    return list(Item.objects.filter(plant=plant).values_list("tag", "device_model")[:_TAGS_OFFERED])


@plant_page(Need.EDIT, post=Need.EDIT, function=SafetyFunction)
def design(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    editor, refusals = Editor(function, request.POST if request.method == "POST" else None), []
    try:
        if request.method == "POST" and editor.is_valid() and editor.save(request.actor):
            messages.success(request, "The design is saved.")
            if editor.merged:
                changed = f"Someone else changed {listed(editor.merged)} meanwhile, and that is kept."
                messages.warning(request, f"{changed} The figures here may differ from the editor's.")
            return redirect(function)
    except Invalid as error:
        refusals = error.messages
    context = {
        "row": function,
        "editor": editor,
        "refusals": refusals,
        "posted": request.method == "POST",
        "new_key": NEW_KEY,
        "most_parts": MAX_PARTS,
        "assemblies": offered(plant),
        "has_devices": DeviceModel.objects.filter(plant=plant).exists(),
        "tags": offered_tags(plant),
    }
    return render(request, "sis/design.html", context)


@plant_page(None, post=Need.EDIT, function=SafetyFunction)
def preview(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    """The results of the posted design, or its errors by field. Nothing is saved."""
    try:
        editor = Editor(function, request.POST)
    except Invalid as error:
        return JsonResponse({"errors": {}, "html": "", "refusal": " ".join(error.messages)})
    if not editor.is_valid():
        errors = {
            form.add_prefix(name): " ".join(map(str, why)) for form in editor.forms for name, why in form.errors.items()
        }
        return JsonResponse({"errors": errors, "html": ""})
    sheet = Sheet(assess(editor.preview(), {}))
    html = render_to_string("sis/parts/preview.html", {"sheet": sheet}, request)
    figure = "" if sheet.design.figure is None else figure_text(sheet.function, sheet.design.figure)
    return JsonResponse({"errors": {}, "html": html, "figure": figure})
