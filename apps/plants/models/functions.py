from django.db import models

from apps.core.models import Row, RowListField, unique_alive


class SafetyFunction(Row):
    class State(models.TextChoices):
        PROPOSED = "proposed"
        INSTALLED = "installed"
        REMOVED = "removed"

    name = models.CharField(max_length=100)
    description = models.TextField(blank=True)
    state = models.CharField(max_length=9, choices=State, default=State.PROPOSED)
    node = models.ForeignKey("plants.Node", models.PROTECT, null=True, blank=True, related_name="functions")
    items = RowListField("tags", to="plants.Item", help_text="Its sensors and final elements.")
    logic_solver = models.CharField(max_length=80, blank=True)

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [
            unique_alive("one_function_a_name", "plant", "name", message="A function has this name already.")
        ]

    def __str__(self) -> str:
        return self.name
