"""The plant's ranking, and the panels on a plant's and an item's pages."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.pages.forms import NumberField
from apps.maintenance import drawing, selectors
from apps.maintenance.history import History, Rate, pooled_rate, repair_figures
from apps.maintenance.models import Feed, LogSeries, RateDecision
from apps.maintenance.ranking import worst_items
from apps.plants.models import Item
from safetycalc.base import HOURS_PER_YEAR

_RECENT = 8
_LARGEST_POOL = 200


class AssumedRate(forms.Form):
    assumed = NumberField(label="Assumed rate per year", required=False)

    def clean_assumed(self) -> float | None:
        rate = self.cleaned_data["assumed"]
        if rate is not None and not 1e-12 <= rate <= 1e6:
            raise forms.ValidationError("This must lie between 1e-12 and 1e6.")
        return rate


@plant_page()
def overview(request: PageRequest, plant: Plant) -> HttpResponse:
    ranked, failing = worst_items(plant)
    silent = {feed.id for feed in selectors.feeds(plant) if feed.silent}
    context = {
        "ranked": ranked,
        "failing": failing,
        "feeds": [(feed, feed.pk in silent) for feed in Feed.objects.filter(plant=plant)],
        "waiting": selectors.waiting(plant),
        "exposed": list(selectors.lost_protection(plant).order_by("started")[:50]),
        "stale": selectors.staleness(plant),
    }
    return render(request, "maintenance/overview.html", context)


def plant_panel(request: Any, plant: Plant) -> Panel | None:
    if not selectors.records_of(plant).exists():
        return None
    context = {
        "newest": selectors.newest_day(plant),
        "waiting": selectors.waiting(plant),
        "exposed": selectors.lost_protection(plant).count(),
        "silent": [feed for feed in selectors.feeds(plant) if feed.silent],
    }
    return Panel("maintenance/panels/plant.html", context)


def item_panel(request: Any, item: Item) -> Panel:
    history = selectors.histories(item.plant, [item.pk], holding=selectors.EVERYTHING)[item.pk]
    form = AssumedRate(request.GET)
    assumed = form.cleaned_data["assumed"] if form.is_valid() else None
    catalogue = None if assumed else _catalogue_rate(item)
    rate = history.rate(assumed or catalogue)
    context = {
        "item": item,
        "history": history,
        "form": form,
        "catalogue": catalogue,
        "rate": rate,
        "exposed": history.open_bypasses + history.unrepaired,
        "recent": history.events[: -_RECENT - 1 : -1],
        "timeline": drawing.timeline(item.tag, history.events, history.observed_from, history.observed_to, 1060),
        "decision": RateDecision.objects.filter(item=item).first(),
        "logs": LogSeries.objects.filter(item=item),
    }
    return Panel("maintenance/panels/item.html", context | (_figures(item, history, rate) if rate else {}))


def _catalogue_rate(item: Item) -> float | None:
    """All the failures a year that the item's device model leads one to expect."""
    rates = list(item.device_model.rates_per_h.values()) if item.device_model else [None]
    return None if None in rates else sum(filter(None, rates)) * HOURS_PER_YEAR or None


def _figures(item: Item, history: History, rate: Rate) -> dict[str, Any]:
    result = rate.result
    return {
        "repair": repair_figures(rate),
        "dangerous": history.rate(counting="dangerous_failures") if history.dangerous_failures else None,
        "too_early": len(history.failures) - result.count,
        "pool": _pool(item),
        "stale": selectors.staleness(item.plant),
        "curve": drawing.reliability_curve(item.tag, result.rate_per_year, result.upper_70_per_year, 520),
    }


def _pool(item: Item) -> dict[str, Any] | None:
    """The rate of all the plant's items of this one's device model."""
    if item.device_model_id is None:
        return None
    mates = list(
        Item.objects.filter(device_model=item.device_model_id).values_list("pk", flat=True)[: _LARGEST_POOL + 1]
    )
    if not 1 < len(mates) <= _LARGEST_POOL:
        return None
    return {
        "size": len(mates),
        "rate": pooled_rate(selectors.histories(item.plant, mates, holding=selectors.FAILURES).values()),
    }
