from datetime import timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, page_of, plant_page
from apps.core.pages.forms import DayField, LongTextField, errors_on
from apps.core.roles import Need
from apps.reviews import selectors
from apps.reviews.drift import drift_of
from apps.reviews.models import Revision
from apps.reviews.notices import acknowledge_drift


class DriftForm(forms.Form):
    reason = LongTextField(label="Why this can wait, and what is being done")
    returns_on = DayField(label="Show it again on", help_text="New evidence brings it back sooner.")


@plant_page()
def drift(request: PageRequest, plant: Plant) -> HttpResponse:
    items = sorted(drift_of(plant), key=lambda item: item.acknowledged)
    approved = Revision.objects.filter(plant=plant, state=Revision.State.APPROVED).select_related("plant")
    return render(
        request, "reviews/drift.html", {"page": page_of(request, items), "approved": selectors.in_force(approved)}
    )


@plant_page(Need.APPROVE, post=Need.APPROVE)
def set_aside(request: PageRequest, plant: Plant) -> HttpResponse:
    form = DriftForm(
        request.POST if request.method == "POST" else None, initial={"returns_on": plant.today() + timedelta(days=30)}
    )
    if form.is_valid():
        with errors_on(form):
            acknowledge_drift(request.actor, plant, request.GET.get("item", ""), **form.cleaned_data)
            return redirect(next_url(request, reverse("reviews:drift", args=[plant.code])))
    intro = "It stays listed, with your name and reason, and stops asking for attention until the date."
    context = {"form": form, "title": "Acknowledge", "intro": intro, "submit": "Acknowledge"}
    return render(request, "core/form_page.html", context)
