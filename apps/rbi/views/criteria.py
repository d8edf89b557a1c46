"""The plant's inspection criteria and tables."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.core.pages.forms import errors_on
from apps.core.roles import Need
from apps.core.spreadsheets import Sheet, download
from apps.core.writing import writing
from apps.rbi import summary
from apps.rbi.editions import CHANGES, preview_switch
from apps.rbi.forms import MatrixForm
from apps.rbi.models import Policy, ReplacementTable, Technique
from apps.rbi.register import COVERAGE_FIELDS, technique_of
from apps.rbi.selectors import plant_outcome
from apps.rbi.views.common import show, units_of
from safetycalc.rbi.explain import edition_of
from safetycalc.rbi.tables import COLUMNS, TABLE_NAMES, supplied_rows
from safetycalc.rbi.techniques import DAMAGES, techniques_in_use

_HOLDS = {
    "thinning": "Damage factors by metal loss and inspections",
    "cracking": "Damage factors by severity index and inspections",
    "fluids": "Properties of the representative fluids",
    "flammable": "Constants of the fire areas",
    "toxic": "Constants of the toxic areas",
}


@plant_page()
def criteria(request: PageRequest, plant: Plant) -> HttpResponse:
    outcome, in_use = plant_outcome(plant), ReplacementTable.in_use(plant)
    replaced = {table.name: table for table in ReplacementTable.objects.filter(plant=plant)}
    return show(
        request,
        "criteria",
        outcome,
        policy=Policy.objects.filter(plant=plant).first(),
        matrix=summary.matrix([], outcome.criteria),
        tables=[(name, _HOLDS[name], replaced.get(name)) for name in TABLE_NAMES],
        disordered=[name for name in ("thinning", "cracking") if not getattr(in_use, name).in_order],
        edition=edition_of(outcome.criteria),
    )


@plant_page(Need.EDIT, post=Need.EDIT, policy=Policy)
def edit_matrix(request: PageRequest, plant: Plant, policy: Policy) -> HttpResponse:
    form = MatrixForm(policy, units_of(request), request.POST or None)
    if form.is_valid():
        with errors_on(form), writing(request.actor, plant, "Changed the inspection matrix") as batch:
            batch.update(policy, form.values)
        if not form.errors:
            return redirect(policy)
    return render(request, "rbi/edit_matrix.html", {"form": form, "title": "The inspection matrix"})


@plant_page(Need.READ, post=Need.EDIT, policy=Policy)
def edition(request: PageRequest, plant: Plant, policy: Policy) -> HttpResponse:
    """The post names the edition that was previewed, so a second click or a colleague's cannot switch it back."""
    if request.method == "POST" and (chosen := request.POST.get("edition")) in ("2008", "2016"):
        with writing(request.actor, plant, f"Chose the {chosen} thinning factor") as batch:
            batch.update(policy, {"thinning_edition": chosen})
        messages.success(request, f"The plant now uses the {chosen} thinning factor.")
        return redirect(policy)
    switch = preview_switch(plant)
    return show(
        request,
        "edition",
        plant_outcome(plant),
        tab="criteria",
        switch=switch,
        editions=(policy.thinning_edition, switch.edition),
        changes=[(CHANGES[key], count) for key, count in switch.counts.items() if count or key != "assessed"],
        page=page_of(request, switch.parts, 50),
    )


@plant_page()
def techniques(request: PageRequest, plant: Plant) -> HttpResponse:
    own = {technique_of(row.content()): row for row in Technique.objects.filter(plant=plant)}
    in_use, form_url = techniques_in_use(list(own)), reverse("core:new_row", args=[plant.code, "inspection_technique"])
    rows = []
    for each in in_use:
        values = each._asdict() | dict(zip(COVERAGE_FIELDS, each.least_percent, strict=True))
        given = {name: value for name, value in values.items() if isinstance(value, str | int | float)}
        rows.append((DAMAGES[each.mechanism], each, own.get(each), f"{form_url}?{urlencode(given)}"))
    unnamed = [name for key, name in DAMAGES.items() if all(each.mechanism != key for each in in_use)]
    return show(
        request, "techniques", plant_outcome(plant), rows=rows, unnamed=unnamed, coverage_fields=COVERAGE_FIELDS
    )


@plant_page()
def table(request: PageRequest, plant: Plant) -> HttpResponse:
    """The table in use that `?name=` names, in the shape that its replacement must have."""
    if (name := request.GET.get("name", TABLE_NAMES[0])) not in TABLE_NAMES:
        raise Http404("The method has no such table.")
    replaced = ReplacementTable.objects.filter(plant=plant, name=name).first()
    rows = replaced.rows if replaced else supplied_rows(name)
    cells = ([_cell(row.get(column)) for column in COLUMNS[name]] for row in rows)
    return download(f"{name} table", "xlsx", [Sheet(name, COLUMNS[name], cells)])


def _cell(value: object) -> float | str:
    text = "" if value is None else str(value)
    try:
        return float(text)
    except ValueError:
        return text
