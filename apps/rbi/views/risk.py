"""The matrix and the plan, of the plant today or of one assessment."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.urls import reverse

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.core.review_states import review_states_in
from apps.core.spreadsheets import attachment, download
from apps.plants.models import Turnaround
from apps.rbi import plan_words, summary
from apps.rbi.charts import risk_chart
from apps.rbi.evaluation import Outcome
from apps.rbi.exports import by_date, plan_sheets
from apps.rbi.models import Assessment, Policy
from apps.rbi.plan_calendar import plan_calendar
from apps.rbi.register import Record
from apps.rbi.selectors import evaluate_assessment, plant_outcome
from apps.rbi.views.common import show, units_of


def _outcome(plant: Plant, assessment: Assessment | None) -> Outcome:
    return evaluate_assessment(assessment).outcome if assessment else plant_outcome(plant)


def _searched(request: PageRequest, results: list[Record]) -> list[Record]:
    words, node = search_words(request).casefold(), request.GET.get("node")
    return [
        result
        for result in results
        if words in f"{result['tag']} {result['name']}".casefold() and (not node or result["node"] == node)
    ]


def _shared(request: PageRequest, outcome: Outcome, results: list[Record], assessment: Assessment | None) -> Record:
    nodes = sorted({result["node"] for result in outcome.results if result["node"]})
    context = {"nodes": nodes, "words": search_words(request), "counts": summary.counts(results, outcome.on)}
    return context | ({"assessment": assessment} if assessment else {})


@plant_page(assessment=Assessment)
def overview(request: PageRequest, plant: Plant, assessment: Assessment | None = None) -> HttpResponse:
    outcome = _outcome(plant, assessment)
    results = _searched(request, outcome.results)
    filters: dict[str, Any] = {
        "lacking": lambda result: result["status"] != "complete",
        "overdue": lambda result: summary.is_overdue(result, outcome.on),
        "alarm": lambda result: result["alarm"],
    }
    chosen = request.GET.get("show", "")
    listed = filter(filters.get(chosen, lambda result: chosen in ("", result["category"], result["level"])), results)
    return show(
        request,
        "overview",
        outcome,
        matrix=summary.matrix(results, outcome.criteria),
        chosen=chosen,
        page=page_of(request, list(listed), 50),
        **_shared(request, outcome, results, assessment),
    )


def _in_turnaround(name: str, result: Record) -> bool:
    return bool(result["plan"]) and any(each["turnaround"] == name for each in result["plan"]["inspections"])


def _selections(outcome: Outcome) -> dict[str, tuple[str, Callable[[Record], bool]]]:
    """What the plan's `?show=` can name, each with its label and its test."""
    planned = (each for result in outcome.results if result["plan"] for each in result["plan"]["inspections"])
    dated = sorted({(each["on"], each["turnaround"]) for each in planned if each["turnaround"]})
    return {
        "cannot-wait": ("Cannot wait", plan_words.cannot_wait),
        **{f"in-{name}": (f"In {name}", partial(_in_turnaround, name)) for _, name in dated},
        "api-570": ("Beyond API 570", plan_words.beyond_api_570),
        "no-technique": ("Lacks a technique", plan_words.lacks_technique),
    }


def _filtered(request: PageRequest, outcome: Outcome) -> tuple[Outcome, str]:
    """The parts that the plan's page lists and its exports hold, and that filter in words."""
    results, chosen, words = _searched(request, outcome.results), request.GET.get("show"), search_words(request)
    said = [f"matching “{words}”" if words else "", request.GET.get("node")]
    if chosen:
        label, applies = _selections(outcome).get(chosen, (chosen, lambda result: False))
        results, said = list(filter(applies, results)), [*said, label]
    return replace(outcome, results=results), "; ".join(filter(None, said))


@plant_page(assessment=Assessment)
def plan(request: PageRequest, plant: Plant, assessment: Assessment | None = None) -> HttpResponse:
    outcome, chosen = _outcome(plant, assessment), request.GET.get("show", "")
    results, searched = _filtered(request, outcome)[0].results, _searched(request, outcome.results)
    counted = [(key, label, sum(map(applies, searched))) for key, (label, applies) in _selections(outcome).items()]
    target = outcome.criteria.target_m2_per_year
    turnarounds = Turnaround.objects.filter(plant=plant).alias(last=Coalesce("ends_on", "starts_on"))
    prefix, ids = ("assessment_", [assessment.pk]) if assessment else ("", [])
    return show(
        request,
        "plan",
        outcome,
        chart=risk_chart(results, outcome.on, target, units_of(request), width=560, height=220),
        page=page_of(request, by_date(results), 50),
        chosen=chosen,
        selections=[(key, label, count) for key, label, count in counted if count or key == chosen],
        turnarounds=turnarounds.filter(last__gte=outcome.on),
        policy=Policy.objects.filter(plant=plant).first(),
        pack_of=assessment or plant,
        workbook_url=reverse(f"rbi:{prefix}workbook", args=[plant.code, *ids]),
        calendar_url=reverse(f"rbi:{prefix}calendar", args=[plant.code, *ids]),
        **_shared(request, outcome, results, assessment),
    )


def _title(plant: Plant, assessment: Assessment | None) -> str:
    return f"Inspection plan, {assessment or plant}"


@plant_page(assessment=Assessment)
def workbook(request: PageRequest, plant: Plant, assessment: Assessment | None = None) -> HttpResponse:
    title = _title(plant, assessment)
    outcome, selection = _filtered(request, _outcome(plant, assessment))
    return download(title, "xlsx", plan_sheets(title, outcome, units_of(request), selection))


@plant_page(assessment=Assessment)
def calendar(request: PageRequest, plant: Plant, assessment: Assessment | None = None) -> HttpResponse:
    title = _title(plant, assessment)
    outcome, _ = _filtered(request, _outcome(plant, assessment))
    return attachment(plan_calendar(title, outcome, plant), title, "ics", "text/calendar; charset=utf-8")


@plant_page()
def assessments(request: PageRequest, plant: Plant) -> HttpResponse:
    page = page_of(request, Assessment.objects.filter(plant=plant))
    return show(request, "assessments", plant_outcome(plant), page=page, reviews=review_states_in(plant))
