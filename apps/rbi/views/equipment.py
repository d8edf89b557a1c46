"""The equipment list, one piece of equipment, and one part."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.core.pages.forms import RowForm, errors_on
from apps.core.resource import BY_TYPE
from apps.core.roles import Need
from apps.core.writing import writing
from apps.plants.selectors import tag_has
from apps.rbi.charts import risk_chart, wall_chart
from apps.rbi.evaluation import Evaluation, by_equipment
from apps.rbi.models import DamageEntry, Equipment, Inspection, InventoryGroup, Part, ThicknessReading
from apps.rbi.register import Record
from apps.rbi.selectors import evaluate, plant_outcome, suggested_grades
from apps.rbi.services import ensure_tags
from apps.rbi.views.common import show, units_of
from apps.rbi.working import chapters_of, steps_behind
from safetycalc.rbi.assessment import applicable
from safetycalc.rbi.explain import METHOD
from safetycalc.rbi.screening import CONDITIONS, MECHANISMS

_FIRST_FIELDS = ("component", "diameter_mm", "in_service_on", "design_pressure_kpa_g", "material", "fluid", "phase")


@plant_page()
def equipment_list(request: PageRequest, plant: Plant) -> HttpResponse:
    outcome, words = plant_outcome(plant), search_words(request)
    rows = Equipment.objects.filter(plant=plant).select_related("item__node")
    page = page_of(request, rows.filter(tag_has(words, "item__")) if words else rows, 50)
    parts = by_equipment(outcome.results)
    listed = [(row, parts.get(str(row.pk), [])) for row in page]
    lines = [(row, results, sum(each["status"] != "complete" for each in results)) for row, results in listed]
    groups = InventoryGroup.objects.filter(plant=plant)
    return show(request, "equipment_list", outcome, page=page, lines=lines, words=words, groups=groups)


@plant_page(Need.EDIT, post=Need.EDIT)
def add_equipment(request: PageRequest, plant: Plant) -> HttpResponse:
    form = RowForm(plant, Equipment(plant=plant), _FIRST_FIELDS, request.POST or None)
    BY_TYPE["equipment"].adapt_form(form, request.user)
    form.fields["tag"] = forms.CharField(
        max_length=80, initial=request.GET.get("tag"), help_text="One of the plant's tags, or a new one."
    )
    form.order_fields(["tag"])
    if form.is_valid():
        tag = form.cleaned_data["tag"]
        with errors_on(form, {"item": "tag"}), writing(request.actor, plant, f"Added the equipment {tag}") as batch:
            row = batch.create(Equipment(item=ensure_tags(batch, [tag]).get(tag), **form.values))
        if not form.errors:
            return redirect(row)
    intro = "Only the tag is needed now. Its page says what the assessment still lacks."
    return render(
        request, "core/form_page.html", {"form": form, "title": "New equipment", "intro": intro, "submit": "Add"}
    )


@plant_page(equipment=Equipment)
def equipment_page(request: PageRequest, plant: Plant, equipment: Equipment) -> HttpResponse:
    evaluation = evaluate(plant, pk=equipment.pk)
    outcome, units = evaluation.outcome, units_of(request)
    entries = list(DamageEntry.objects.filter(equipment=equipment).select_related("part"))
    inspections = list(Inspection.objects.filter(equipment=equipment))
    grades = suggested_grades(plant, [row.content() for row in inspections])
    return show(
        request,
        "equipment",
        outcome,
        equipment=equipment,
        conditions=[CONDITIONS[condition] for condition in equipment.conditions],
        needs=list(dict.fromkeys(need for result in outcome.results for need in result["needs"])),
        mechanisms=list(_mechanisms(evaluation, entries)),
        screened=any(each.case for each in evaluation.prepared.values()),
        inspections=inspections,
        misgraded=[
            (row, grade) for row, grade in zip(inspections, grades, strict=True) if grade and grade != row.grade
        ],
        chart=risk_chart(
            outcome.results, outcome.on, outcome.criteria.target_m2_per_year, units, width=1000, height=220
        ),
    )


def _mechanisms(evaluation: Evaluation, entries: list[DamageEntry]) -> Iterator[Record]:
    cases = [each.case for each in evaluation.prepared.values() if each.case]
    applying = {key for case in cases for key in applicable(case)}
    missing = {key for result in evaluation.results for key in result["missing"]}
    for key, mechanism in MECHANISMS.items():
        own = [entry for entry in entries if entry.mechanism == key]
        line = {"key": key, "mechanism": mechanism, "applies": key in applying, "missing": key in missing}
        yield line | {"entries": [(entry, DamageEntry.figure_of(key)) for entry in own]}


@plant_page(part=Part)
def part_page(request: PageRequest, plant: Plant, part: Part) -> HttpResponse:
    evaluation, key, units = evaluate(plant, pk=part.equipment_id), str(part.pk), units_of(request)
    result, history, on = evaluation.result(key), evaluation.prepared[key].history, evaluation.on
    return show(
        request,
        "part",
        replace(evaluation.outcome, results=[result]),
        part=part,
        result=result,
        cautions=evaluation.cautions(key),
        wall_chart=wall_chart(history, result, on, units, width=560, height=260) if history.trends else "",
        risk_chart=risk_chart([result], on, evaluation.criteria.target_m2_per_year, units, width=560, height=260),
        page=page_of(request, ThicknessReading.objects.filter(part=part), 50),
        chapters=chapters_of([units.step(step) for step in evaluation.steps(key)]),
    )


@plant_page(part=Part)
def working(request: PageRequest, plant: Plant, part: Part) -> HttpResponse:
    """The steps behind one figure, today or `?on=` an assessment's date."""
    on = plant.today()
    with suppress(ValueError):
        on = min(on, max(date(1900, 1, 1), date.fromisoformat(request.GET.get("on", ""))))
    steps = steps_behind(request.GET.get("figure", ""), evaluate(plant, on, pk=part.equipment_id).steps(str(part.pk)))
    return render(request, "core/parts/steps.html", {"steps": map(units_of(request).step, steps), "method": METHOD})
