"""Gives numbers and dates the most extreme values that the write path accepts. Import this after Django is set up."""

import contextlib
from datetime import date
from typing import Any

from django.db import models

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.operations import Operation, apply_operations
from apps.core.resource import BY_TYPE

TRIED: dict[str, dict[Any, list[Any]]] = {
    "high": {
        models.FloatField: [1.7e308, 1e30, 1e9, 1e6, 1000, 100, 1],
        models.IntegerField: [2**63, 2**31 - 1, 32_767, 100],
        models.DateField: [date.max, date(2100, 1, 1)],
    },
    "low": {
        models.FloatField: [-1.7e308, -1, 0, 1e-320, 1e-30, 1e-6],
        models.IntegerField: [-(2**31), 0, 1],
        models.DateField: [date.min, date(1900, 1, 1)],
    },
}


def push(direction: str) -> int:
    """Each field goes to another row where there are enough, so that one value does not hide the next one's effect."""
    accepted = 0
    for plant in Plant.objects.all():
        for resource in BY_TYPE.values():
            rows = list(resource.model.objects.filter(plant=plant).order_by("pk")[:30])
            fields = [
                (name, values)
                for name in resource.fields
                for kind, values in TRIED[direction].items()
                if isinstance(resource.model._meta.get_field(name), kind)
            ]
            for number, (name, values) in enumerate(fields if rows and "update" in resource.actions else ()):
                accepted += any(_accepts(plant, resource, rows[number % len(rows)], name, each) for each in values)
    return accepted


def _accepts(plant: Plant, resource: Any, row: Any, name: str, value: Any) -> bool:
    with contextlib.suppress(Invalid):
        values = resource.parse({name: str(value) if isinstance(value, date) else value}, new=False)
        apply_operations(Actor.system("Drill"), plant, [Operation("update", resource, row.pk, values)])
        return True
    return False
