"""A draft's events and bow-ties."""

from collections.abc import Collection, Sequence
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, page_of, plant_page, search_words
from apps.core.pages.forms import errors_on
from apps.core.roles import Need
from apps.core.wording import folded
from apps.lopa import services
from apps.lopa.live import WHEN, Risk, risk_of, working
from apps.lopa.loading.rows import read
from apps.lopa.models import Scenario
from apps.lopa.pictures.bow_tie import bow_tie_of, upright_picture, wide_picture
from apps.lopa.residual import Residuals, residuals
from apps.lopa.wording import ratio_text, unwatched_text
from apps.studies.models import Study
from safetycalc.lopa.closure import lacks
from safetycalc.lopa.data import Scenario as ScenarioData
from safetycalc.lopa.hazards import event_key, hazards_of

_MOST_ARMS = 60
_MOST_LISTED = 100
_PAGE_SIZE = 50


def figures(risk: Risk) -> list[dict[str, str]]:
    return [
        {"label": label, "text": ratio_text(getattr(risk, when)), "tone": risk.tone(when)}
        for when, label in WHEN.items()
    ]


def bow_tie_context(found: Residuals, group: Sequence[ScenarioData], doubted: Collection[str] = ()) -> dict[str, Any]:
    """For the templates `parts/bow_tie.html` and `parts/residual.html`, of a draft or of a revision."""
    tie = bow_tie_of(found.data, group, found.live, doubted)
    hazards = []
    for hazard in hazards_of(found.data, group):
        risk = risk_of(hazard, found.live)
        explained = [
            {**figure, "steps": working(hazard, found.live, when) if getattr(risk, when) is not None else None}
            for when, figure in zip(WHEN, figures(risk), strict=True)
        ]
        unwatched = unwatched_text(risk.unwatched_share)
        hazards.append({"hazard": hazard, "lacks": lacks(hazard), "figures": explained, "unwatched": unwatched})
    return {
        "tie": tie,
        "wide": wide_picture(tie.first(_MOST_ARMS)),
        "upright": upright_picture(tie.first(_MOST_ARMS)),
        "hazards": hazards,
        "members": [(each, found.closure(each)) for each in group[:_MOST_LISTED]],
        "member_count": len(group),
    }


@plant_page(scenario=Scenario)
def bow_tie(request: PageRequest, plant: Plant, scenario: Scenario) -> HttpResponse:
    found, [loaded] = residuals(plant, Scenario.all_objects.filter(pk=scenario.pk))
    context = {"scenario": scenario, "study": scenario.study, **bow_tie_context(found, found.group(loaded))}
    return render(request, "lopa/bow_tie.html", context)


@plant_page(study=Study)
def study_bow_ties(request: PageRequest, plant: Plant, study: Study) -> HttpResponse:
    """Named events first, and then each scenario that stands alone."""
    words = search_words(request)
    with consistent_read():
        firsts: dict[str, tuple[str, bool]] = {}
        for pk, title, event in read(Scenario.objects.filter(study=study), ("id",), ("title", "event")):
            if not words or folded(words) in folded(f"{event} {title}"):
                firsts.setdefault(event_key(event) or pk, (pk, not event))
        page = page_of(request, [pk for pk, _ in sorted(firsts.values(), key=lambda each: each[1])], _PAGE_SIZE)
        found, scenarios = residuals(plant, Scenario.objects.filter(pk__in=list(page)))
    by_id = {each.id: each for each in scenarios}
    lines = [_line(found, by_id[pk]) for pk in page]
    return render(request, "lopa/bow_ties.html", {"study": study, "page": page, "lines": lines, "words": words})


def _line(found: Residuals, scenario: ScenarioData) -> dict[str, Any]:
    group, risk = found.group(scenario), found.risk(scenario)
    return {
        "first": group[0],
        "members": [(each, found.closure(each)) for each in group[:_MOST_LISTED]],
        "more": len(group[_MOST_LISTED:]),
        "figures": figures(risk),
        "unwatched": unwatched_text(risk.unwatched_share),
    }


class _RenameForm(forms.Form):
    was = forms.CharField(widget=forms.HiddenInput)
    event = forms.CharField(
        max_length=200,
        required=False,
        help_text="Another event's name joins the two. With no name, each scenario stands alone again.",
    )


@plant_page(Need.EDIT, post=Need.EDIT, scenario=Scenario)
def rename_event(request: PageRequest, plant: Plant, scenario: Scenario) -> HttpResponse:
    form = _RenameForm(request.POST or None, initial={"was": scenario.event, "event": scenario.event})
    if form.is_valid():
        with errors_on(form):
            services.rename_event(request.actor, scenario, form.cleaned_data["was"], form.cleaned_data["event"])
            return redirect(next_url(request, reverse("lopa:bow_tie", args=[plant.code, scenario.pk])))
    intro = "This renames it in every scenario of the study that ends in it."
    context = {"form": form, "title": "Rename the event", "intro": intro, "submit": "Rename"}
    return render(request, "core/form_page.html", context)
