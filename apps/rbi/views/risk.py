"""The matrix and the plan, of the plant today or of one assessment."""

from typing import Any

from django.http import HttpResponse

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.core.review_states import review_states_in
from apps.core.spreadsheets import attachment, download
from apps.rbi import summary
from apps.rbi.charts import risk_chart
from apps.rbi.evaluation import Outcome
from apps.rbi.exports import by_date, plan_calendar, plan_sheets
from apps.rbi.models import Assessment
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


@plant_page(assessment=Assessment)
def plan(request: PageRequest, plant: Plant, assessment: Assessment | None = None) -> HttpResponse:
    outcome = _outcome(plant, assessment)
    results = _searched(request, outcome.results)
    chart = risk_chart(
        results, outcome.on, outcome.criteria.target_m2_per_year, units_of(request), width=1000, height=220
    )
    page = page_of(request, by_date(results), 50)
    return show(request, "plan", outcome, chart=chart, page=page, **_shared(request, outcome, results, assessment))


def _title(plant: Plant, assessment: Assessment | None) -> str:
    return f"Inspection plan, {assessment or plant}"


@plant_page(assessment=Assessment)
def workbook(request: PageRequest, plant: Plant, assessment: Assessment | None = None) -> HttpResponse:
    title = _title(plant, assessment)
    return download(title, "xlsx", plan_sheets(title, _outcome(plant, assessment), units_of(request)))


@plant_page(assessment=Assessment)
def calendar(request: PageRequest, plant: Plant, assessment: Assessment | None = None) -> HttpResponse:
    title = _title(plant, assessment)
    return attachment(plan_calendar(title, _outcome(plant, assessment)), title, "ics", "text/calendar; charset=utf-8")


@plant_page()
def assessments(request: PageRequest, plant: Plant) -> HttpResponse:
    page = page_of(request, Assessment.objects.filter(plant=plant))
    return show(request, "assessments", plant_outcome(plant), page=page, reviews=review_states_in(plant))
