"""The form pages that every resource has."""

from contextlib import suppress
from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.core.errors import Invalid
from apps.core.ids import new_id
from apps.core.models import Plant
from apps.core.operations import Operation, apply_operations, new_row
from apps.core.pages import PageRequest, next_url, plant_page
from apps.core.pages.cells import kind_of
from apps.core.pages.forms import RowForm, errors_on, options_for
from apps.core.resource import BY_TYPE, Resource
from apps.core.roles import Need
from apps.core.writing.cascade import describe, plan_deletion


def _resource(request: PageRequest, kind: str, action: str) -> Resource:
    if kind not in BY_TYPE:
        raise Http404("There is no such kind of row.")
    request.actor.require(BY_TYPE[kind].write, request.plant)
    if action not in BY_TYPE[kind].actions:
        raise PermissionDenied("That cannot be done to this kind of row.")
    return BY_TYPE[kind]


def _stored(plant: Plant, resource: Resource, pk: UUID) -> Any:
    row = get_object_or_404(resource.model.all_objects, plant=plant, pk=pk)
    row.plant = plant
    return row


def _page_of(plant: Plant, row: Any) -> str:
    return getattr(row, "get_absolute_url", plant.get_absolute_url)()


def _no_twins(resource: Resource) -> tuple[()] | None:
    return () if resource.twin_refusal else None


def _given(request: PageRequest, resource: Resource) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name in resource.fields:
        with suppress(Invalid, KeyError):
            given |= resource.parse({name: request.GET[name]}, new=False)
    return given


@plant_page(Need.EDIT, post=Need.EDIT)
def add(request: PageRequest, plant: Plant, kind: str) -> HttpResponse:
    """Values in the query string fill the form; a reference given there is not asked for."""
    resource = _resource(request, kind, "create")
    given = _given(request, resource)
    row = new_row(resource, new_id(), given)
    row.plant = plant
    settled = {name: value for name, value in given.items() if isinstance(value, UUID) or name in resource.not_in_form}
    names = [name for name in resource.fields if name not in settled and name not in resource.not_in_form]
    form = RowForm(plant, row, names, request.POST or None)
    resource.adapt_form(form, request.user)
    # The id is chosen when the form is shown, so that a double click adds one row.
    form.fields["new_id"] = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4(), required=False)
    if form.is_valid():
        pk = form.cleaned_data["new_id"] or row.pk
        with errors_on(form):
            operation = Operation("create", resource, pk, settled | form.values, twins=_no_twins(resource))
            along = resource.before_saving_form(form, operation, request.user)
            apply_operations(request.actor, plant, [operation, *along], f"add-{pk}")
            return redirect(next_url(request, _page_of(plant, _stored(plant, resource, pk))))
    title = f"New {resource.model._meta.verbose_name}"
    return render(request, "core/form_page.html", {"form": form, "title": title, "submit": "Add"})


@plant_page(Need.EDIT, post=Need.EDIT)
def edit(request: PageRequest, plant: Plant, kind: str, pk: UUID) -> HttpResponse:
    resource = _resource(request, kind, "update")
    row = _stored(plant, resource, pk)
    names = [name for name in resource.fields if name not in (*resource.fixed, *resource.not_in_form)]
    form = RowForm(plant, row, names, request.POST or None)
    resource.adapt_form(form, request.user)
    if form.is_valid():
        with errors_on(form):
            operation = Operation("update", resource, pk, form.edits, form.old, twins=_no_twins(resource))
            along = resource.before_saving_form(form, operation, request.user)
            apply_operations(request.actor, plant, [operation, *along])
            return redirect(next_url(request, _page_of(plant, row)))
    return render(request, "core/form_page.html", {"form": form, "title": f"Edit {describe(row)}"})


@plant_page(Need.EDIT, post=Need.EDIT)
def delete(request: PageRequest, plant: Plant, kind: str, pk: UUID) -> HttpResponse:
    resource = _resource(request, kind, "delete")
    row = _stored(plant, resource, pk)
    context: dict[str, Any] = {"name": describe(row), "restorable": "restore" in resource.actions}
    try:
        if request.method == "POST":
            apply_operations(request.actor, plant, [Operation("delete", resource, pk)])
            messages.success(request, f"Deleted {context['name']}.")
            return redirect(next_url(request, plant.get_absolute_url()))
        context["effects"] = resource.effects_of_deleting(row)
        along = {model: len(ids - {pk}) for model, ids in plan_deletion(row).rows.items()}
        context["along"] = [
            f"{count:,} {model._meta.verbose_name_plural if count > 1 else model._meta.verbose_name}"
            for model, count in along.items()
            if count
        ]
    except Invalid as error:
        context["refusal"] = " ".join(error.messages)
    return render(request, "core/delete.html", context)


@plant_page(None, post=Need.EDIT)
def restore(request: PageRequest, plant: Plant, kind: str, pk: UUID) -> HttpResponse:
    resource = _resource(request, kind, "restore")
    row = _stored(plant, resource, pk)
    apply_operations(request.actor, plant, [Operation("restore", resource, pk, twins=_no_twins(resource))])
    messages.success(request, f"Restored {describe(row)}.")
    return redirect("core:deleted", plant.code)


@plant_page(Need.EDIT)
def options(request: PageRequest, plant: Plant, kind: str, pk: UUID) -> JsonResponse:
    """What a cell offers for the field that `?field=` names."""
    resource = _resource(request, kind, "update")
    row, name = _stored(plant, resource, pk), request.GET.get("field", "")
    if name not in resource.fields or kind_of(field := row._meta.get_field(name)) not in ("choice", "list"):
        raise Http404("This field has no options.")
    blank = [("", "—")] if field.blank and kind_of(field) == "choice" else []
    return JsonResponse({"options": [*blank, *options_for(plant, row, field)]})
