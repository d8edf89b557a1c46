from django.db import models
from django.urls import reverse

from apps.core.models import POSITIVE, PROBABILITY, Row, RowListField, unique_alive
from apps.plants.models.devices import SILS


class SafetyFunction(Row):
    """What a function must do. Its design is in `apps.sis`, and LOPA's scenarios add to the target entered here."""

    class State(models.TextChoices):
        PROPOSED = "proposed"
        INSTALLED = "installed"
        REMOVED = "removed"

    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, help_text="What it detects, and what it then does.")
    state = models.CharField(max_length=9, choices=State, default=State.PROPOSED)
    node = models.ForeignKey("plants.Node", models.PROTECT, null=True, blank=True, related_name="functions")
    items = RowListField("tags", to="plants.Item", help_text="Any that it relies on and its design does not name.")
    logic_solver = models.CharField(max_length=80, blank=True, help_text="Used until its design names one.")
    commissioned = models.DateField(null=True, blank=True, help_text="The first proof test falls due from this day.")

    target_sil = models.PositiveSmallIntegerField(
        "target SIL", null=True, blank=True, choices=SILS, help_text="Leave it empty if LOPA sets the target."
    )
    required_pfd = models.FloatField("required PFD", null=True, blank=True, validators=[*POSITIVE, *PROBABILITY])
    high_demand = models.BooleanField("high demand or continuous", default=False)
    required_pfh = models.FloatField("required PFH, per hour", null=True, blank=True, validators=POSITIVE)

    safe_state = models.TextField(blank=True)
    response_time_s = models.FloatField("response time, s", null=True, blank=True, validators=POSITIVE)
    process_safety_time_s = models.FloatField("process safety time, s", null=True, blank=True, validators=POSITIVE)
    reset_rule = models.TextField(blank=True)
    bypass_rule = models.TextField(blank=True)
    assumptions = models.TextField(blank=True, help_text="Printed in the SIL report.")

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [
            unique_alive("one_function_a_name", "plant", "name", message="A function has this name already.")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("sis:function", args=[self.plant.code, self.pk])
