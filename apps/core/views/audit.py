"""The audit trail, each row's history, and what can be restored."""

from collections import defaultdict
from typing import Any
from uuid import UUID

from django.db.models import F, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from apps.core.history import changes_of_row, in_words
from apps.core.models import AuditEntry, Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.core.resource import BY_TYPE


@plant_page()
def trail(request: PageRequest, plant: Plant) -> HttpResponse:
    entries = AuditEntry.objects.filter(plant=plant).order_by("-sequence")
    if words := search_words(request):
        entries = entries.filter(Q(summary__icontains=words) | Q(actor__icontains=words))
    return render(request, "core/audit.html", {"page": page_of(request, entries), "words": words})


@plant_page()
def entry(request: PageRequest, plant: Plant, sequence: int) -> HttpResponse:
    found = get_object_or_404(AuditEntry, plant=plant, sequence=sequence)
    page = page_of(request, found.changes.order_by("pk"))
    return render(request, "core/history.html", {"entry": found, "page": page, "changes": in_words(plant, list(page))})


@plant_page()
def history(request: PageRequest, plant: Plant, pk: UUID) -> HttpResponse:
    page = page_of(request, changes_of_row(plant, pk).order_by("-pk"))
    return render(request, "core/history.html", {"page": page, "changes": in_words(plant, list(page))})


@plant_page()
def deleted(request: PageRequest, plant: Plant) -> HttpResponse:
    """The rows that someone deleted, newest first. What went along with each comes back with it."""
    found = sorted(
        (
            (when, kind, pk)
            for kind, resource in BY_TYPE.items()
            if "restore" in resource.actions
            for when, pk in resource.model.all_objects.filter(plant=plant, deleted_with=F("pk")).values_list(
                "deleted_at", "pk"
            )
        ),
        reverse=True,
    )
    page = page_of(request, found, 50)
    ids = defaultdict(list)
    for _, kind, pk in page:
        ids[kind].append(pk)
    rows: dict[UUID, Any] = {}
    for kind, pks in ids.items():
        rows |= BY_TYPE[kind].model.all_objects.in_bulk(pks)
    lines = [(kind, rows[pk]._meta.verbose_name, rows[pk]) for _, kind, pk in page]
    return render(request, "core/deleted.html", {"page": page, "lines": lines})
