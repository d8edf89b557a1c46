from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.roles import Need
from apps.hazop.ranking import levels_for
from apps.hazop.recalibration import AXES, move_to_criteria, preview
from apps.plants.selectors import current_criteria
from apps.studies.models import Study

CHANGES_SHOWN = 500


@plant_page(post=Need.EDIT, study=Study)
def move(request: PageRequest, plant: Plant, study: Study) -> HttpResponse:
    """Show what the plant's current criteria would do to a study, and move it there."""
    criteria, problem = current_criteria(plant), ""
    given = request.POST or request.GET
    chosen = {
        axis: {name.removeprefix(f"{axis}:"): given[name] for name in given if name.startswith(f"{axis}:")}
        for axis in AXES
    }
    if request.method == "POST":
        try:
            moved = move_to_criteria(request.actor, study, criteria, chosen, given.get("fingerprint", ""))
        except Invalid as error:
            problem = " ".join(error.messages)
        else:
            messages.success(request, f"The study now uses {criteria}. Rows that changed: {len(moved.changes):,}.")
            return redirect(study)
    seen = preview(study, criteria, chosen)
    axes = [
        (
            axis,
            [
                (level, seen.codes[axis][level.code])
                for level in levels_for(seen.tree.criteria, axis)
                if level.code in seen.codes[axis]
            ],
            levels_for(criteria.risk, axis),
        )
        for axis in AXES
    ]
    context = {"study": study, "criteria": criteria, "seen": seen, "axes": axes, "problem": problem}
    return render(request, "hazop/criteria.html", context | {"changes": seen.changes[:CHANGES_SHOWN]})
