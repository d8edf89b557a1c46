from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from apps.barriers.indicators.charts import by_month
from apps.barriers.indicators.measures import MEASURES, Figure, Measure
from apps.barriers.indicators.months import first_day, read_month, span, written
from apps.barriers.indicators.selectors import Figures, entries_of, figures_of, figures_of_each, real_plants, together
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, site_page
from apps.core.pages.forms import errors_on
from apps.core.spreadsheets import Sheet, download


class SpanForm(forms.Form):
    months = forms.IntegerField(required=False)
    to = forms.CharField(label="Up to", required=False, widget=forms.TextInput(attrs={"type": "month"}))


@plant_page()
def indicators(request: PageRequest, plant: Plant) -> HttpResponse:
    figures, records = figures_of(plant), reverse("barriers:indicator_records", args=[plant.code])
    form, months = _span(request, [figures], plant.today())
    if "download" in request.GET:
        return _workbook(f"{plant.name} indicators", [(plant, figures)], months)
    context = _overview([figures], months, lambda key, month: f"{records}?indicator={key}&month={written(month)}")
    return render(request, "barriers/indicators/plant.html", context | {"form": form, "cautions": figures.cautions})


@site_page()
def across_plants(request: PageRequest) -> HttpResponse:
    found = figures_of_each(real_plants(request.actor))
    each = [figures for _, figures in found]
    form, months = _span(request, each, max((plant.today() for plant, _ in found), default=timezone.localdate()))
    if "download" in request.GET:
        return _workbook("Indicators", found, months)
    context = _overview(each, months, lambda key, month: f"?months=1&to={written(month)}#plants")
    lines = [
        (plant, figures.cautions, [_cell(each, each.over(figures.of(each, months))) for each in MEASURES.values()])
        for plant, figures in found
    ]
    query = f"?months={len(months)}&to={written(months[-1])}"
    return render(request, "barriers/indicators/plants.html", context | {"form": form, "lines": lines, "query": query})


@plant_page()
def records(request: PageRequest, plant: Plant) -> HttpResponse:
    try:
        measure = MEASURES[request.GET.get("indicator", "")]
        month = read_month("month", request.GET.get("month", ""))
    except (KeyError, Invalid):
        raise Http404("There is no such indicator or month.") from None
    context = {
        "measure": measure,
        "month": first_day(month),
        "figure": measure.text(figures_of(plant).by_month[measure.key].get(month)),
        "page": page_of(request, entries_of(plant, measure, month)),
    }
    return render(request, "barriers/indicators/records.html", context)


def _span(request: PageRequest, each: Sequence[Figures], today: date) -> tuple[SpanForm, range]:
    """One that cannot be read is marked on the form, above the usual months."""
    latest = max((figures.last_day for figures in each), default=today)
    usual = span(None, None, latest, today)
    sent = {"months": request.GET.get("months") or len(usual), "to": request.GET.get("to") or written(usual[-1])}
    form = SpanForm(sent)
    if form.is_valid():
        with errors_on(form):
            return form, span(form.cleaned_data["to"], form.cleaned_data["months"], latest, today)
    return form, usual


def _cell(measure: Measure, figure: Figure | None, url: str = "") -> dict[str, Any]:
    known = measure.value(figure) is not None
    return {"title": measure.title, "text": measure.text(figure), "known": known, "url": figure and figure.of and url}


def _overview(each: Sequence[Figures], months: range, url_of: Callable[[str, int], str]) -> dict[str, Any]:
    cards, columns = [], []
    for key, measure in MEASURES.items():
        figures = together(each, measure, months)
        known = [sum(month in own.by_month[key] for own in each) for month in months]
        cards.append(
            {
                "measure": measure,
                "whole": measure.text(measure.over(figures)),
                "gaps": any(known) and min(known[-1:] if measure.at_month_end else known) < len(each),
                "chart": any(known) and by_month(measure, months, figures, partial(url_of, key)),
            }
        )
        cells = (_cell(measure, figure, url_of(key, month)) for month, figure in zip(months, figures, strict=True))
        columns.append([cell | {"plants": 0 < n < len(each) and n} for cell, n in zip(cells, known, strict=True)])
    rows = list(zip(map(first_day, months), zip(*columns, strict=True), strict=True))
    return {"cards": cards, "rows": rows[::-1], "first": first_day(months[0]), "last": first_day(months[-1])}


def _workbook(name: str, found: Sequence[tuple[Plant, Figures]], months: range) -> HttpResponse:
    """An empty cell is not known. A share is given as its two counts, which can be added up."""

    def cells(measure: Measure, figure: Figure | None) -> list[float | None]:
        return [figure and figure.amount, figure and figure.of] if measure.unit == "share" else [measure.value(figure)]

    headings = [
        heading
        for each in MEASURES.values()
        for heading in ([each.title, f"{each.title}: out of"] if each.unit == "share" else [each.title])
    ]
    rows = [
        [plant.name, written(month)]
        + [cell for key, each in MEASURES.items() for cell in cells(each, figures.by_month[key].get(month))]
        for plant, figures in found
        for month in months
    ]
    cautions = [[plant.name, caution] for plant, figures in found for caution in figures.cautions]
    sheets = [
        Sheet("Indicators", ["Plant", "Month", *headings], rows),
        Sheet("Cautions", ["Plant", "Caution"], cautions),
    ]
    return download(name, "xlsx", sheets)
