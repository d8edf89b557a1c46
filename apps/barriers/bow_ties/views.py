"""The bow-tie of an approved hazard, with its barriers as they are now."""

from dataclasses import replace
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.barriers.bow_ties.states import live_of
from apps.barriers.live import picture_of
from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.snapshots import Snapshot
from apps.lopa.approved import event_of
from apps.lopa.models import Scenario
from apps.lopa.residual import Residuals
from apps.lopa.views.bow_ties import bow_tie_context
from apps.reviews.models import Revision
from apps.reviews.selectors import in_force, snapshot_of
from apps.sis.for_lopa import achieved_by
from apps.sis.study.frozen import NAME, frozen
from apps.studies.models import Study
from safetycalc.lopa.data import LopaData
from safetycalc.lopa.hazards import hazards


@plant_page(study=Study)
def bow_tie(request: PageRequest, plant: Plant, study: Study, scenario: UUID) -> HttpResponse:
    """The scenario may since have been deleted from the draft."""
    approved = Revision.objects.filter(plant=plant, subject=study.pk, state=Revision.State.APPROVED)
    revision = next(iter(in_force(approved.select_related("snapshot"))), None)
    snapshot = snapshot_of(revision) if revision else None
    data = event_of(snapshot, str(scenario)) if snapshot else None
    in_draft = Scenario.objects.filter(study=study, pk=scenario).exists()
    if not (snapshot and data):
        messages.info(request, "No approved revision in force has this scenario. This is the draft.")
        return redirect("lopa:bow_tie", plant.code, scenario) if in_draft else redirect(study.url_of("lopa:bow_ties"))
    data, picture = _with_designs(data, snapshot), picture_of(plant)
    keys = [each.key for each in hazards(data)]
    live = live_of(picture, keys, lambda barrier: reverse("barriers:barrier", args=[plant.code, barrier.id]))
    context = {
        "study": study,
        "revision": revision,
        "approved": True,
        "draft": in_draft and scenario,
        "now": picture.now,
    }
    return render(request, "barriers/bow_tie.html", context | bow_tie_context(Residuals(data, live), data.scenarios))


def _with_designs(data: LopaData, snapshot: Snapshot) -> LopaData:
    """A revision from before residual risk was recorded has its SIFs' figures in their own section alone."""
    lacking = {key for key, function in data.functions.items() if function.achieved is None}
    own = [each for each in snapshot[NAME]["functions"] if each["function"]["id"] in lacking]
    functions = dict(data.functions)
    for each in frozen({NAME: snapshot[NAME] | {"functions": own}}).functions if own else ():
        key = each.function.id
        functions[key] = replace(functions[key], achieved=achieved_by(each.function, each.design))
    return replace(data, functions=functions)
