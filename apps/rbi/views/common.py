from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from apps.core.pages import PageRequest
from apps.rbi.display import Units
from apps.rbi.evaluation import Outcome


def units_of(request: PageRequest) -> Units:
    return Units(request.user.units)


def show(request: PageRequest, name: str, outcome: Outcome, **context: Any) -> HttpResponse:
    """Every page has an outcome, so that its alarms can stand at the top."""
    return render(request, f"rbi/{name}.html", {"outcome": outcome, "units": units_of(request), "tab": name, **context})
