"""Inspection on the pages of a plant and of a tag."""

from typing import Any

from django.urls import reverse

from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.rbi import summary
from apps.rbi.evaluation import Outcome
from apps.rbi.models import Equipment
from apps.rbi.selectors import evaluate, plant_outcome
from apps.rbi.views.common import units_of


def plant_alarms(request: Any, plant: Plant) -> Panel | None:
    if not Equipment.objects.filter(plant=plant).exists() or not (outcome := plant_outcome(plant)).alarms:
        return None
    return Panel("rbi/parts/alarms.html", {"outcome": outcome, "units": units_of(request)})


def plant_panel(request: Any, plant: Plant) -> Panel | None:
    if not Equipment.objects.filter(plant=plant).exists():
        return None
    return _panel(request, plant_outcome(plant), reverse("rbi:overview", args=[plant.code]))


def item_panel(request: Any, item: Any) -> Panel | None:
    if (equipment := Equipment.objects.filter(item=item).first()) is None:
        return None
    outcome = evaluate(request.plant, pk=equipment.pk).outcome
    return _panel(request, outcome, reverse("rbi:equipment", args=[request.plant.code, equipment.pk]), with_alarms=True)


def _panel(request: Any, outcome: Outcome, url: str, **more: Any) -> Panel:
    counts = summary.counts(outcome.results, outcome.on)
    return Panel(
        "rbi/panel.html", {"outcome": outcome, "counts": counts, "url": url, "units": units_of(request), **more}
    )
