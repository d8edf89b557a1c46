"""What a highlighter leaves. Marks belong to the plant's node, so every study that takes the node has them."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from apps.core.models import Row, unique_alive
from apps.drawings.models.sheets import Sheet
from apps.plants.models import Node

MOST_POINTS = 2000
# Light enough for black lines to show through. Neighbours in this order differ most.
HIGHLIGHTERS = {
    "#ffd60a": "Yellow",
    "#38bdf8": "Blue",
    "#f472b6": "Pink",
    "#4ade80": "Green",
    "#fb923c": "Orange",
    "#a78bfa": "Violet",
    "#2dd4bf": "Turquoise",
    "#f87171": "Red",
    "#a3e635": "Lime",
    "#6c8cff": "Indigo",
    "#c8a06a": "Brown",
    "#9ca3af": "Grey",
}


def _is_point(point: Any) -> bool:
    is_pair = isinstance(point, list) and len(point) == 2
    return is_pair and all(type(share) in (int, float) and 0 <= share <= 1 for share in point)


class Mark(Row):
    class Shape(models.TextChoices):
        STROKE = "stroke"
        AREA = "area"

    THINNEST, THICKEST = 0.1, 500

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="marks")
    node = models.ForeignKey(Node, models.CASCADE, related_name="marks")
    shape = models.CharField(max_length=6, choices=Shape, default=Shape.STROKE)
    points = models.JSONField(help_text="[x, y] pairs, as shares of the displayed sheet from its top left.")
    width_pt = models.FloatField(
        default=14, validators=[MinValueValidator(THINNEST), MaxValueValidator(THICKEST)], help_text="Of a stroke."
    )
    confirmed = models.BooleanField(default=True, help_text="False for one taken over from the revision before.")

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.node.name if self.node_id else ""

    def get_absolute_url(self) -> str:
        return f"{Sheet(pk=self.sheet_id, plant=self.plant).get_absolute_url()}?node={self.node_id}"

    def clean(self) -> None:
        least = 3 if self.shape == self.Shape.AREA else 2
        if not isinstance(self.points, list) or not least <= len(self.points) <= MOST_POINTS:
            raise ValidationError({"points": f"This must be a list of {least} to {MOST_POINTS:,} points."})
        if not all(map(_is_point, self.points)):
            raise ValidationError({"points": "Each point must be [x, y], with both between 0 and 1."})


class NodeColour(Row):
    """A colour that someone chose. Other nodes take the highlighters in turn."""

    node = models.ForeignKey(Node, models.CASCADE, related_name="+")
    colour = models.CharField(max_length=7, choices=HIGHLIGHTERS)

    class Meta:
        constraints = [unique_alive("one_colour_a_node", "node", message="This node has a colour.")]

    def __str__(self) -> str:
        return self.node.name if self.node_id else ""
