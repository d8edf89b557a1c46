from collections import Counter
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from apps.barriers import judging
from apps.barriers.deferral.advice import USUAL_MONTHS, advise_deferral
from apps.barriers.deferral.turnaround import ANSWERS, Line, TurnaroundTests
from apps.barriers.live import picture_of
from apps.barriers.permits.forms import SubjectForm, sent_with_barriers
from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.core.pages.forms import DayField, errors_on
from apps.core.wording import first_few
from apps.plants.models import Turnaround
from safetycalc.base import to_json

_TONES = {"cannot-wait": "danger", "not-together": "danger", "unknown": "warn", "can-wait": "ok"}


class DeferralForm(SubjectForm):
    months = forms.IntegerField(label="Months late", required=False, help_text=f"Empty means {USUAL_MONTHS}.")
    until = DayField(label="Or until", required=False)
    kind = forms.ChoiceField(
        label="Test", required=False, choices=[("proof", "Proof test"), ("partial", "Partial test")]
    )


class DayForm(forms.Form):
    on = DayField(label="Day")


@plant_page()
def deferral(request: PageRequest, plant: Plant) -> HttpResponse:
    picture, advice = picture_of(plant), None
    form = DeferralForm(sent_with_barriers(request.GET), judging.as_choices(picture.structure.barriers.values()))
    if form.is_valid():
        with errors_on(form):
            advice = to_json(advise_deferral(plant, picture, form.cleaned_data))
    context = {"form": form, "advice": advice, "any": bool(picture.structure.barriers)}
    return render(request, "barriers/deferral/ask.html", context)


@plant_page()
def turnaround(request: PageRequest, plant: Plant) -> HttpResponse:
    """For the day that is asked for, or else for the next turnaround."""
    turnarounds = list(Turnaround.objects.filter(plant=plant))
    ahead = [each for each in turnarounds if each.starts_on >= plant.today()]
    form = DayForm({"on": request.GET.get("on") or ahead[0].starts_on} if ahead or request.GET.get("on") else None)
    context: dict[str, Any] = {"form": form, "turnarounds": turnarounds, "ahead": ahead}
    if form.is_valid():
        with errors_on(form):
            found = TurnaroundTests(plant, picture_of(plant), form.cleaned_data["on"])
            counts, page = Counter(line.answer for line in found.lines), page_of(request, found.lines, 50)
            context |= {
                "day": found.day,
                "counts": [(label, counts[answer]) for answer, label in ANSWERS.items()],
                "page": page,
                "lines": [_shown(plant, found, line) for line in page],
                "any": bool(found.picture.structure.barriers),
                "faults": found.picture.faults,
            }
    return render(request, "barriers/deferral/turnaround.html", context)


def _shown(plant: Plant, found: TurnaroundTests, line: Line) -> dict[str, Any]:
    tag = line.tests[0].of.tag if line.tests else ""
    return {
        "line": line,
        "answer": ANSWERS[line.answer],
        "tone": _TONES[line.answer],
        "latest": found.latest(line),
        "tag": tag,
        "barriers": first_few([barrier.name for barrier in line.barriers], 3),
        "hazard_url": line.hazard and judging.hazard_url(plant, line.hazard),
    }
