from contextlib import suppress
from datetime import timedelta
from itertools import groupby

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, page_of, plant_page
from apps.core.pages.forms import DayField, LongTextField, errors_on
from apps.core.roles import Need
from apps.reviews.alerts.grouping import Alert
from apps.reviews.alerts.panels import caveats_of
from apps.reviews.drift import standings
from apps.reviews.notices import AlertChanged, acknowledge_drift


class DriftForm(forms.Form):
    reason = LongTextField(label="Why this can wait, and what is being done")
    returns_on = DayField(label="Show it again on", help_text="New evidence brings it back sooner.")


@plant_page()
def drift(request: PageRequest, plant: Plant) -> HttpResponse:
    standing = standings([plant])[plant]
    page = page_of(request, standing.alerts)
    sections = [(*heading, list(alerts)) for heading, alerts in groupby(page, _heading)]
    context = {"page": page, "sections": sections, "approved": standing.revisions}
    return render(request, "reviews/drift.html", context | {"caveats": caveats_of([] if sections else [plant])})


def _heading(alert: Alert) -> tuple[str, str]:
    if alert.acknowledged:
        return "Acknowledged", "Each returns on its date, or sooner with new evidence."
    if alert.serious:
        return "Act", "Protection is less than was approved. These are mailed at once."
    return "Check", "The evidence is late or in doubt. These go into the weekly digest."


@plant_page(Need.APPROVE, post=Need.APPROVE)
def set_aside(request: PageRequest, plant: Plant) -> HttpResponse:
    """The form shows the alert as it is now, and sends the digest of what it shows."""
    posted, key = request.POST if request.method == "POST" else None, request.GET.get("item", "")
    form = DriftForm(posted, initial={"returns_on": plant.today() + timedelta(days=30)})
    seen = (request.GET if posted is None else posted).get("digest", "")
    if form.is_valid():
        with errors_on(form), suppress(AlertChanged):
            acknowledge_drift(request.actor, plant, key, digest=seen, grouped=True, **form.cleaned_data)
            return redirect(next_url(request, reverse("reviews:drift", args=[plant.code])))
    alert = standings([plant])[plant].alert_with(key)
    context = {"form": form, "alert": alert, "item": alert and alert.lead, "changed": alert and seen != alert.digest}
    return render(request, "reviews/acknowledge_alert.html", context)
