from contextlib import suppress
from datetime import timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, page_of, plant_page
from apps.core.pages.forms import DayField, LongTextField, errors_on
from apps.core.roles import Need
from apps.reviews.drift import drift_of, standings
from apps.reviews.notices import AlertChanged, acknowledge_drift


class DriftForm(forms.Form):
    reason = LongTextField(label="Why this can wait, and what is being done")
    returns_on = DayField(label="Show it again on", help_text="New evidence brings it back sooner.")


@plant_page()
def drift(request: PageRequest, plant: Plant) -> HttpResponse:
    standing = standings([plant])[plant]
    items = sorted(standing.items, key=lambda item: item.acknowledged)
    return render(request, "reviews/drift.html", {"page": page_of(request, items), "approved": standing.revisions})


@plant_page(Need.APPROVE, post=Need.APPROVE)
def set_aside(request: PageRequest, plant: Plant) -> HttpResponse:
    """The form shows the alert as it is now, and sends the digest of what it shows."""
    posted, key = request.POST if request.method == "POST" else None, request.GET.get("item", "")
    form = DriftForm(posted, initial={"returns_on": plant.today() + timedelta(days=30)})
    seen = (request.GET if posted is None else posted).get("digest", "")
    if form.is_valid():
        with errors_on(form), suppress(AlertChanged):
            acknowledge_drift(request.actor, plant, key, digest=seen, **form.cleaned_data)
            return redirect(next_url(request, reverse("reviews:drift", args=[plant.code])))
    item = next((each for each in drift_of(plant) if each.id == key), None)
    context = {"form": form, "item": item, "changed": item and seen != item.digest}
    return render(request, "reviews/acknowledge_alert.html", context)
