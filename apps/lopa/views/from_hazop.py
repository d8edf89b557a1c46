"""A scenario's side of its link to HAZOP rows."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import Truncator

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.pages.forms import errors_on
from apps.core.roles import Need
from apps.hazop.models import Consequence
from apps.lopa import services
from apps.lopa.hazop_rows import layer_kind, linked_rows, unlinked_rows
from apps.lopa.models import Cause, Layer, Scenario
from apps.studies.models import Safeguard
from safetycalc.lopa.kinds import NOT_LAYERS


def hazop_context(causes: Sequence[Cause], layers: Sequence[Layer]) -> dict[str, Any]:
    rows = list(linked_rows(cause.consequence_id for cause in causes).values())
    marked = {layer.safeguard_id for layer in layers}
    safeguards = dict.fromkeys(safeguard for row in rows for safeguard in row.safeguards)
    return {
        "hazop_rows": rows,
        "safeguards": [(each, each.pk in marked, layer_kind(each) in NOT_LAYERS) for each in safeguards],
    }


@plant_page(None, post=Need.EDIT, consequence=Consequence)
def send(request: PageRequest, plant: Plant, consequence: Consequence) -> HttpResponse:
    return redirect(services.send_to_lopa(request.actor, consequence))


@plant_page(None, post=Need.EDIT, scenario=Scenario, safeguard=Safeguard)
def mark_layer(request: PageRequest, plant: Plant, scenario: Scenario, safeguard: Safeguard) -> HttpResponse:
    services.mark_as_layer(request.actor, scenario, safeguard)
    return redirect(scenario)


@plant_page(None, post=Need.EDIT, scenario=Scenario)
def follow(request: PageRequest, plant: Plant, scenario: Scenario) -> HttpResponse:
    services.follow_hazop(request.actor, scenario, take_over="take_over" in request.POST)
    return redirect(scenario)


class _RowChoice(forms.ModelChoiceField):
    def label_from_instance(self, row: Any) -> str:
        return f"{Truncator(row.cause.text).chars(60)} → {Truncator(row.text).chars(60)}"


@plant_page(Need.EDIT, post=Need.EDIT, scenario=Scenario)
def add_row(request: PageRequest, plant: Plant, scenario: Scenario) -> HttpResponse:
    form = forms.Form(request.POST or None)
    form.fields["row"] = _RowChoice(unlinked_rows([scenario.study]).select_related("cause"), label="HAZOP row")
    if form.is_valid():
        with errors_on(form):
            services.add_hazop_cause(request.actor, scenario, form.cleaned_data["row"])
            return redirect(scenario)
    intro = "Choose a row that leads to the same consequence. Its cause and safeguards come along."
    context = {"form": form, "title": "Add a cause from the HAZOP", "intro": intro, "submit": "Add"}
    return render(request, "core/form_page.html", context)
