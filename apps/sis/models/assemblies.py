"""Chains that a plant uses again and again, such as a valve with its actuator and solenoid."""

from collections.abc import Sequence
from typing import Self

from django.db import models
from django.urls import reverse

from apps.core.models import Plant, Row, unique_alive
from apps.plants.models import DeviceModel
from apps.sis.models.design import Part, append_to


class Assembly(Row):
    """A design takes a copy of its parts, so changing it changes no SIF."""

    name = models.CharField(max_length=100)
    role = models.CharField(max_length=13, choices=DeviceModel.Role, default=DeviceModel.Role.FINAL_ELEMENT)
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["name", "id"]
        verbose_name_plural = "assemblies"
        constraints = [
            unique_alive("one_assembly_a_name", "plant", "name", message="An assembly has this name already.")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('sis:assemblies', args=[self.plant.code])}#assembly-{self.pk}"


class AssemblyPart(Part):
    assembly = models.ForeignKey(Assembly, models.CASCADE, related_name="parts")
    device = models.ForeignKey(DeviceModel, models.PROTECT, related_name="assembly_parts")

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return f"{self.device} in {self.assembly}"

    @classmethod
    def before_create(cls, plant: Plant, rows: Sequence[Self]) -> None:
        append_to("assembly", rows)
