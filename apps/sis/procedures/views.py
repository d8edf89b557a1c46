"""A SIF's procedures, the list of test sheets, and filling one in, signing it and correcting it."""

import json
from itertools import groupby
from operator import attrgetter
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import F, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.templatetags.static import static

from apps.core.database import consistent_read
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.models.rows import stored_name
from apps.core.operations import current_rows
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.core.pages.forms import errors_on
from apps.core.roles import Need
from apps.core.writing import writing
from apps.maintenance.models import MaintenanceRecord
from apps.plants.models import SafetyFunction
from apps.sis.designs import read_functions
from apps.sis.models import Procedure, ProcedureKind, ProcedureStep, ProofSheet
from apps.sis.procedures import following, selectors, sheets, signing
from apps.sis.procedures.chapters import RULE
from apps.sis.procedures.drafting import kinds_of
from apps.sis.procedures.forms import CorrectionForm, SignatureForm
from apps.sis.procedures.results import TONES, WORDS, Results, results_of
from apps.sis.procedures.snapshot import shown_lines
from apps.sis.selectors import assess_functions, functions_of

_STATES = {"tones": TONES, "words": WORDS}
_SHEETS_AT_A_SIF = 10


def _newest_first(plant: Plant) -> QuerySet[ProofSheet]:
    """Those that are open come first."""
    rows = ProofSheet.objects.filter(plant=plant).select_related("plant").defer("basis")
    return rows.order_by(F("signed_at").desc(nulls_first=True), "-number")


def _listed(rows: Any) -> dict[str, Any]:
    found = selectors.results_for(rows)
    corrections = ProofSheet.objects.filter(corrects__in=[each.sheet for each in found]).exclude(signed_at=None)
    return {"sheets": found, "replaced": dict(corrections.values_list("corrects", "number")), **_STATES}


@plant_page(function=SafetyFunction)
def procedures(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    [data] = read_functions(plant, functions_of(plant, [function.pk]))
    stored = {each.kind: each for each in function.procedures.select_related("plant")}
    kinds = [kind for kind in ProcedureKind if kind in stored or kind in kinds_of(data)]
    kind = next((each for each in kinds if each == request.GET.get("kind")), kinds[0])
    today = following.drafted(data, kind)
    context = {"row": function, "kinds": kinds, "kind": kind, "has_design": bool(today)}
    context |= _listed(_newest_first(plant).filter(function=function, kind=kind)[:_SHEETS_AT_A_SIF])
    if procedure := stored.get(kind):
        steps = list(procedure.steps.select_related("item"))
        context |= {
            "procedure": procedure,
            "sections": _sections(steps),
            "items": list(dict.fromkeys(step.item for step in steps if step.item)),
            "outdated": following.changes_since(procedure.basis, today),
            "overwritten": following.overwritten(procedure.basis, today, steps),
            "departures": following.departures(procedure.basis, steps),
            "unlimited": [step for step in steps if step.limits == (None, None)],
            "untagged": any(step.untagged and not step.item_id for step in steps),
        }
    return render(request, "sis/procedures/procedure.html", context)


def _sections(steps: list[ProcedureStep]) -> list[dict[str, Any]]:
    """Each run of steps under one heading, with what a step added at its end starts with."""
    found, count = [], 0
    for title, run in groupby(steps, attrgetter("section")):
        own = list(enumerate(run, count + 1))
        count, last = own[-1]
        end = last.position or 0.0
        after = (steps[count].position or 0.0) if count < len(steps) else end + 20
        given = {"section": title, "item": last.item_id or "", "position": (end + after) / 2}
        found.append({"title": title, "steps": own, **given})
    return found


@plant_page(None, post=Need.EDIT, function=SafetyFunction)
def make(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    """Makes the procedure, or brings the one that there is in line with the design."""
    kind = ProcedureKind.PARTIAL if request.POST.get("kind") == ProcedureKind.PARTIAL else ProcedureKind.PROOF
    with writing(request.actor, plant, "") as batch:
        if stored := function.procedures.filter(kind=kind).first():
            procedure = following.follow_design(batch, stored)
        else:
            procedure = following.make_procedure(batch, Procedure(function=function, kind=kind.value))
        batch.summary = f"{'Updated' if stored else 'Made'} the procedure “{procedure}” from the design"
    messages.success(request, "The steps follow today's design and SRS.")
    return redirect(procedure)


@plant_page(None, post=Need.TEST, procedure=Procedure)
def start(request: PageRequest, plant: Plant, procedure: Procedure) -> HttpResponse:
    items = request.POST.getlist("items")
    if "choosing" in request.POST and not items:
        raise Invalid.of("items", "Tick at least one tag.")
    try:
        with writing(request.actor, plant, "", need=Need.TEST) as batch:
            sheet = sheets.open_sheet(batch, ProofSheet(procedure=procedure, items=items))
    except sheets.AlreadyOpen as error:
        messages.warning(request, f"{error.sheet.label} was open for this test already, so here it is.")
        sheet = error.sheet
    return redirect(sheet)


@plant_page()
def sheet_list(request: PageRequest, plant: Plant) -> HttpResponse:
    found = _newest_first(plant)
    ready = Procedure.objects.filter(plant=plant).exclude(function__state="removed").select_related("function", "plant")
    if words := search_words(request):
        tagged = ProofSheet.objects.filter(plant=plant, lines__tag__icontains=words).values("pk")
        found = found.filter(Q(title__icontains=words) | Q(work_order__icontains=words) | Q(pk__in=tagged))
        ready = ready.filter(function__name__icontains=words)
    page = page_of(request, found, 50)
    context = {"page": page, "query": words, "ready": ready.defer("basis").order_by("function__name", "-kind")}
    return render(request, "sis/procedures/sheets.html", context | _listed(page))


def _read(results: Results) -> dict[str, Any]:
    sheet = results.sheet
    context = {"sheet": sheet, "results": results, "lines": shown_lines(results), "rule": RULE, **_STATES}
    return context | {"outdated": selectors.outdated(sheet), "unobserved": selectors.unobserved(results)}


@plant_page(sheet=ProofSheet)
def sheet(request: PageRequest, plant: Plant, sheet: ProofSheet) -> HttpResponse:
    with consistent_read():
        sheet = ProofSheet.all_objects.select_related("plant").get(pk=sheet.pk)
        results = results_of(sheet)
        named = [(stored_name(type(row)), str(row.pk)) for row in (sheet, *results.lines)]
        rows = current_rows(request.actor, plant, named)
    correction = sheet.corrections.select_related("plant").first()
    context = _read(results) | {
        "data": {"sheet": str(sheet.pk), "sequence": sheet.plant.audit_sequence, "rows": rows},
        "filling": not sheet.signed_at and request.actor.can(Need.TEST, plant),
        "may_sign": request.actor.can(signing.need_to_sign(sheet), plant),
        "correction": correction,
    }
    if sheet.tested_on and sheet.signed_at:
        records = MaintenanceRecord.all_objects.select_related("plant").in_bulk(sheet.records.values())
        context["records"] = {item: records.get(UUID(pk)) for item, pk in sheet.records.items()}
        replaced = correction and correction.signed_at
        context["twins"] = [] if replaced else selectors.possible_twins(results, sheet.tested_on)
        context["assessed"] = assess_functions(plant, [sheet.function_id])[0]
    return render(request, "sis/procedures/sheet.html", context)


@plant_page(Need.TEST, post=Need.TEST, sheet=ProofSheet)
def sign(request: PageRequest, plant: Plant, sheet: ProofSheet) -> HttpResponse:
    request.actor.require(signing.need_to_sign(sheet), plant)
    results, posted = results_of(sheet), request.method == "POST"
    if sheet.signed_at:
        if posted and sheet.signed_by != request.actor.name:
            messages.warning(request, f"{sheet.signed_by} signed this sheet first.")
        return redirect(sheet)
    day = selectors.likely_day(results)
    form = SignatureForm(results, day, request.POST if posted else None)
    if form.is_valid():
        with errors_on(form):
            signing.sign(request.actor, sheet, seen=request.POST.get("seen") or "nothing", **form.cleaned_data)
            messages.success(request, f"{sheet.label} is signed, and its records are written.")
            return redirect(sheet)
    context = {"form": form, "twins": selectors.possible_twins(results, day)}
    return render(request, "sis/procedures/sign.html", _read(results) | context)


@plant_page(Need.EDIT, post=Need.EDIT, sheet=ProofSheet)
def correct(request: PageRequest, plant: Plant, sheet: ProofSheet) -> HttpResponse:
    form = CorrectionForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form):
            with writing(request.actor, plant, "") as batch:
                correction = sheets.open_sheet(batch, ProofSheet(corrects=sheet, reason=form.cleaned_data["reason"]))
            return redirect(correction)
    intro = f"A new sheet opens with these entries. {sheet.label} and its records stand until you sign that one."
    context = {"form": form, "title": f"Correct {sheet.label}", "intro": intro, "submit": "Open a correction"}
    return render(request, "core/form_page.html", context)


@plant_page()
def worker(request: PageRequest, plant: Plant) -> HttpResponse:
    """A service worker looks after the pages at and below its own address, so a static file cannot be one."""
    source = json.dumps(static("sis/procedures/worker.js"))
    return HttpResponse(f"importScripts({source});", content_type="text/javascript")
