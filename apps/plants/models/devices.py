from django.db import models

from apps.core.models import Row, unique_alive


class DeviceModel(Row):
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["name"]
        constraints = [
            unique_alive("one_device_a_name", "plant", "name", message="The catalogue has this name already.")
        ]

    def __str__(self) -> str:
        return self.name
