"""A plant's drawings and their revisions. A study's `Drawing` record names one by its number and revision."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.models import Row, unique_alive
from apps.core.wording import folded
from safetycalc.tags import normalise

_REVISION_WORD = re.compile(r"\Arev(?:ision)?(?:[.:] ?| )")


def number_key(number: str) -> str:
    """The form in which drawings' numbers are compared.

    >>> number_key("pid 100-01") == number_key("PID-100-01")
    True
    """
    return normalise(folded(number))


def label_key(label: str) -> str:
    """The form in which revisions are compared.

    >>> label_key("Rev. B"), label_key(" b")
    ('b', 'b')
    """
    return _REVISION_WORD.sub("", folded(label))


class PlantDrawing(Row):
    number = models.CharField(max_length=200)
    key = models.CharField(max_length=600, editable=False)
    title = models.CharField(max_length=300, blank=True)

    class Meta:
        verbose_name = "plant drawing"
        ordering = ["key"]
        constraints = [
            unique_alive(
                "one_drawing_a_number", "plant", "key", message="Another drawing has this number.", shown_at="number"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("drawings:drawing", args=[self.plant.code, self.pk])

    def derive(self, before: dict[str, Any] | None) -> None:
        self.number = " ".join(self.number.split())
        self.key = number_key(self.number)

    def clean(self) -> None:
        if not self.key:
            raise ValidationError({"number": "A drawing's number needs a letter or a digit."})


class DrawingRevision(Row):
    """One issue of a drawing. Its sheets never change."""

    drawing = models.ForeignKey(PlantDrawing, models.CASCADE, related_name="revisions")
    label = models.CharField("revision", max_length=40)
    key = models.CharField(max_length=120, editable=False)
    position = models.FloatField("order", help_text="The revision with the highest is the drawing's latest.")

    class Meta:
        verbose_name = "drawing revision"
        ordering = ["position", "id"]
        constraints = [
            unique_alive(
                "one_revision_a_label", "drawing", "key", message="The drawing has this revision.", shown_at="label"
            )
        ]

    def __str__(self) -> str:
        return f"{self.drawing.number} rev. {self.label}"

    def get_absolute_url(self) -> str:
        return reverse("drawings:revision", args=[self.plant.code, self.pk])

    def derive(self, before: dict[str, Any] | None) -> None:
        self.label = " ".join(self.label.split())
        self.key = label_key(self.label)

    def clean(self) -> None:
        if not self.key:
            raise ValidationError({"label": "This cannot be empty."})
