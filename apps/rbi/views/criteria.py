"""The plant's inspection criteria and tables."""

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.pages.forms import errors_on
from apps.core.roles import Need
from apps.core.spreadsheets import Sheet, download
from apps.core.writing import writing
from apps.rbi import summary
from apps.rbi.forms import MatrixForm
from apps.rbi.models import Policy, ReplacementTable
from apps.rbi.selectors import plant_outcome
from apps.rbi.views.common import show, units_of
from safetycalc.rbi.explain import EDITION
from safetycalc.rbi.tables import COLUMNS, TABLE_NAMES, supplied_rows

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
        edition=EDITION,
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
