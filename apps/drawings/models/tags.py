from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from apps.core.models import PROBABILITY, Row, unique_alive
from apps.drawings.models.sheets import Sheet
from apps.drawings.reading import PATTERN_HELP, check_pattern
from safetycalc.tags import normalise


class TagPlace(Row):
    """Where a tag stands on a sheet: its middle and size, as shares of the displayed sheet from its top left.

    It names no item. It is the item's whose `keys` hold its `key`, so an item that is added or renamed later finds it.
    """

    class Origin(models.TextChoices):
        READ = "read", "Read from the file"
        HAND = "hand", "Placed by hand"
        # Unlike one that a person removed, it comes back if a later reading finds it again.
        OUTDATED = "outdated", "Not found by a later reading"

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="tags")
    tag = models.CharField(max_length=80)
    key = models.CharField(max_length=240, editable=False, db_index=True)
    x = models.FloatField(validators=PROBABILITY)
    y = models.FloatField(validators=PROBABILITY)
    width = models.FloatField(default=0, validators=PROBABILITY)
    height = models.FloatField(default=0, validators=PROBABILITY)
    origin = models.CharField(max_length=8, choices=Origin, default=Origin.HAND)

    class Meta:
        verbose_name = "tag on a sheet"
        verbose_name_plural = "tags on sheets"
        ordering = ["key", "id"]

    def __str__(self) -> str:
        return self.tag

    def get_absolute_url(self) -> str:
        return f"{Sheet(pk=self.sheet_id, plant=self.plant).get_absolute_url()}?place={self.pk}"

    def derive(self, before: dict[str, Any] | None) -> None:
        self.tag = " ".join(self.tag.split())
        self.key = normalise(self.tag)
        if before and any(before[name] != getattr(self, name) for name in ("tag", "x", "y")):
            self.origin = self.Origin.HAND

    def clean(self) -> None:
        if not any(character.isalnum() for character in self.tag):
            raise ValidationError({"tag": "A tag needs a letter or a digit."})


class TagPattern(Row):
    """How a plant's tags look. It takes the place of the usual forms."""

    pattern = models.CharField(max_length=500, help_text=PATTERN_HELP)

    class Meta:
        constraints = [
            unique_alive("one_tag_pattern_a_plant", "plant", message="The plant has a pattern.", shown_at="pattern")
        ]

    def __str__(self) -> str:
        return self.pattern

    def clean(self) -> None:
        try:
            check_pattern(self.pattern)
        except ValueError as error:
            raise ValidationError({"pattern": str(error)}) from None
