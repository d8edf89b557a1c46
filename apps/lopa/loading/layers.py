"""Layers by themselves, whether or not a scenario credits them."""

from django.db.models import QuerySet

from apps.core.models import Plant
from apps.lopa import models
from apps.lopa.loading.equipment import Equipment
from apps.lopa.loading.scenarios import load_library
from safetycalc.lopa.data import Layer


def load_layers(plant: Plant, rows: QuerySet[models.Layer]) -> list[Layer]:
    return list(Equipment(plant, load_library(plant), rows).layers.values())
