from django.db import models

from apps.core.models import Row, WordListField, unique_alive


class GuidewordList(Row):
    """The guidewords that a plant applies to one parameter. A new plant starts with the usual lists."""

    parameter = models.CharField(max_length=100)
    guidewords = WordListField(help_text="Separated by commas.")
    for_new_nodes = models.BooleanField(default=True, help_text="If not, its deviations are only suggested.")

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [unique_alive("one_list_a_parameter", "plant", "parameter", message="This parameter has a list.")]

    def __str__(self) -> str:
        return self.parameter
