"""Confirming what uploaded sheets are."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, plant_page
from apps.core.roles import Need
from apps.core.wording import counted, first_few
from apps.core.writing import writing
from apps.drawings.forms import FilingForm
from apps.drawings.models import DrawingFile, DrawingRevision
from apps.drawings.models.register import number_key
from apps.drawings.selectors import latest_revisions, previous_of, sheets_in_use
from apps.drawings.services import uploading
from apps.drawings.services.filing import file_sheets
from apps.drawings.views.base import ids_in, rows_named, study_in, waiting_sheets
from apps.studies.models import Study

SHEETS_A_PAGE = 250


@plant_page(Need.EDIT, post=Need.EDIT)
def confirm(request: PageRequest, plant: Plant) -> HttpResponse:
    """A post acts on the ticked sheets of those that the page showed."""
    study, waiting = study_in(request), waiting_sheets(plant)
    back = study.url_of("drawings:study") if study else reverse("drawings:list", args=[plant.code])
    if request.method == "POST":
        shown = ids_in(request.POST.getlist("shown"))
        forms = [FilingForm(sheet, request.POST) for sheet in waiting.filter(pk__in=shown)]
        if len(forms) < len(shown):
            gone = counted(len(shown) - len(forms), "sheet")
            messages.warning(request, f"{gone} on that page had been filed or discarded meanwhile, and stay so.")
        ticked = [form for form in forms if form["ticked"].value()]
        if forms and not ticked:
            messages.error(request, "Tick the sheets first.")
        elif ticked and "discard" in request.POST:
            with writing(request.actor, plant, f"Discarded {counted(len(ticked), 'uploaded sheet')}") as batch:
                uploading.discard_sheets(batch, [form.sheet for form in ticked])
            messages.success(request, f"Discarded {counted(len(ticked), 'sheet')}.")
            return redirect(request.get_full_path())
        elif ticked and (filed := _file(request, ticked, study)):
            messages.success(request, f"Filed {first_few(list(map(str, filed)), 5)}.")
            if waiting.exists():
                return redirect(request.get_full_path())
            return redirect(filed[0] if len(filed) == 1 and previous_of(filed[0]) else back)
    else:
        forms = [FilingForm(sheet) for sheet in waiting[:SHEETS_A_PAGE]]
    if not forms:
        return redirect(back)
    latest = {revision.drawing.key: revision for revision in latest_revisions(plant).values()}
    lines = [(form, latest.get(number_key(form["number"].value() or ""))) for form in forms]
    context = {"lines": lines, "study": study, "back": back, "more": waiting.count() - len(forms)}
    return render(request, "drawings/confirm.html", context | {"faulty": any(form.errors for form in forms)})


def _file(request: PageRequest, forms: list[FilingForm], study: Study | None) -> list[DrawingRevision]:
    if any(form.errors for form in forms):
        return []
    open_study = study if study and not study.archived else None
    try:
        return file_sheets(request.actor, request.plant, [form.filing for form in forms], open_study)
    except Invalid as error:
        for path, why in error.errors.items():
            index, _, name = path.partition(".")
            if index.isdecimal() and name in FilingForm.base_fields:
                forms[int(index)].add_error(name, why[0])
            else:
                messages.error(request, why[0])
    return []


@plant_page(None, post=Need.EDIT)
def read_again(request: PageRequest, plant: Plant) -> HttpResponse:
    """The files that are named, or with `latest` those of each drawing's latest revision."""
    files = set(rows_named(DrawingFile, plant, request.POST.getlist("file")))
    if "latest" in request.POST:
        files.update(sheet.file for sheet in sheets_in_use(plant, None))
    uploading.read_again(request.actor, plant, files)
    messages.success(request, f"Reading {counted(len(files), 'file')} again.")
    return redirect(next_url(request, reverse("drawings:list", args=[plant.code])))
