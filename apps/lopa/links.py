"""Addresses of pages, from a plant's code and the ids in plain data."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse


def scenario_url(plant: str, scenario: str) -> str:
    return reverse("lopa:scenario", args=[plant, scenario])


def target_url(plant: str, function: str) -> str:
    return reverse("lopa:target", args=[plant, function])


def finding_url(plant: str, finding: Mapping[str, Any]) -> str:
    page = (
        scenario_url(plant, finding["scenario"])
        if finding["scenario"]
        else reverse("lopa:findings", args=[plant, finding["study"]])
    )
    return f"{page}#finding-{finding['key']}"
