from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.roles import Need
from apps.plants.criteria_sheet import CriteriaSheet
from apps.plants.models import Criteria
from apps.plants.selectors import current_criteria
from apps.plants.services import save_criteria
from safetycalc.risk_presets import PRESETS


@plant_page(criteria=Criteria)
def show(request: PageRequest, plant: Plant, criteria: Criteria | None = None) -> HttpResponse:
    versions = list(Criteria.objects.filter(plant=plant))
    criteria = criteria or versions[0]
    risk = criteria.risk
    matrices = {
        risk.matrix_name(receptors): [
            (likelihood, [risk.rank(severity.code, likelihood.code, receptors[0]) for severity in risk.severities])
            for likelihood in reversed(risk.likelihoods)
        ]
        for receptors in risk.matrices()
    }
    context = {
        "criteria": criteria,
        "versions": versions,
        "matrices": matrices,
        "lopa_rank": risk.ranks[risk.rank_index(risk.lopa_from_rank) or 0],
        "lopa_severity": risk.severity(risk.lopa_from_severity),
    }
    return render(request, "plants/criteria.html", context)


@plant_page(Need.APPROVE, post=Need.APPROVE)
def edit(request: PageRequest, plant: Plant) -> HttpResponse:
    """Each button posts the whole sheet back, and only Save stores it."""
    current = current_criteria(plant)
    if request.method != "POST":
        name, risk = PRESETS.get(request.GET.get("preset", ""), (current.name, current.risk))
        sheet = CriteriaSheet.of(name, risk, current.version)
    else:
        sheet = CriteriaSheet.from_form(request.POST)
        command = request.POST.get("command", "save")
        sheet.resize(command)
        if command in ("save", "check") and (checked := sheet.check()) and command == "save":
            try:
                saved = save_criteria(request.actor, plant, sheet.name, checked, after_version=sheet.after_version)
            except Invalid as error:
                sheet.errors |= error.errors
                sheet.after_version = current.version
            else:
                messages.success(request, f"Saved as version {saved.version}. Studies keep theirs until you move them.")
                return redirect("plants:criteria", plant.code)
    return render(request, "plants/criteria_edit.html", {"sheet": sheet, "presets": PRESETS})
