"""The bow-tie of an approved hazard, with its barriers as they are now."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.barriers.board.views import updating
from apps.barriers.bow_ties.states import live_of
from apps.barriers.live import Picture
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
    in_draft = Scenario.objects.filter(study=study, pk=scenario).exists()

    def context(picture: Picture) -> dict[str, Any]:
        revision = next(iter(in_force(approved.select_related("snapshot"))), None)
        snapshot = snapshot_of(revision) if revision else None
        if not (snapshot and (data := event_of(snapshot, str(scenario)))):
            raise _NotInForceError
        data = _with_designs(data, snapshot)
        keys = [each.key for each in hazards(data)]
        live = live_of(picture, keys, lambda barrier: reverse("barriers:barrier", args=[plant.code, barrier.id]))
        about = {"study": study, "revision": revision, "approved": True, "draft": in_draft and scenario}
        return about | bow_tie_context(Residuals(data, live), data.scenarios)

    try:
        return updating(request, "bow_tie", context)
    except _NotInForceError:
        if "Board-Version" in request.headers:
            raise Http404 from None
        messages.info(request, "No approved revision in force has this scenario. This is the draft.")
        return redirect("lopa:bow_tie", plant.code, scenario) if in_draft else redirect(study.url_of("lopa:bow_ties"))


class _NotInForceError(Exception):
    pass


def _with_designs(data: LopaData, snapshot: Snapshot) -> LopaData:
    """A revision from before residual risk was recorded has its SIFs' figures in their own section alone."""
    lacking = {key for key, function in data.functions.items() if function.achieved is None}
    own = [each for each in snapshot[NAME]["functions"] if each["function"]["id"] in lacking]
    functions = dict(data.functions)
    for each in frozen({NAME: snapshot[NAME] | {"functions": own}}).functions if own else ():
        key = each.function.id
        functions[key] = replace(functions[key], achieved=achieved_by(each.function, each.design))
    return replace(data, functions=functions)
