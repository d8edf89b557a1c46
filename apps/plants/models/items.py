from collections.abc import Sequence
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.models import Plant, Row, WordListField, unique_alive
from apps.core.models.plant import check_observation
from safetycalc import tags


class Node(Row):
    """A part of the plant that a HAZOP takes as one: a vessel, a line, a step."""

    name = models.CharField(max_length=300)
    intent = models.TextField("design intent", blank=True)
    design_conditions = models.TextField(blank=True)
    operating_conditions = models.TextField(blank=True)
    drawings = models.TextField(blank=True)

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plants:node", args=[self.plant.code, self.pk])


class Item(Row):
    """Anything with a tag."""

    class Kind(models.TextChoices):
        INSTRUMENT = "instrument"
        VALVE = "valve"
        RELIEF = "relief", "Relief device"
        LOGIC_SOLVER = "logic_solver", "Logic solver"
        EQUIPMENT = "equipment"

    tag = models.CharField(max_length=80)
    key = models.CharField(max_length=240, editable=False)
    aliases = WordListField("other names", help_text="Records and text that use one of these mean this item.")
    kind = models.CharField(max_length=12, choices=Kind, blank=True, help_text="If left empty, read from the tag.")
    description = models.TextField(blank=True)
    node = models.ForeignKey(Node, models.PROTECT, null=True, blank=True, related_name="items")
    loop = models.CharField(
        "control loop",
        max_length=80,
        blank=True,
        help_text="Items in one loop are not independent. Suggested from the tag when the item is added.",
    )
    device_model = models.ForeignKey("plants.DeviceModel", models.PROTECT, null=True, blank=True, related_name="items")
    observed_from = models.DateField(
        "records begin on", null=True, blank=True, help_text="If left empty, the plant's date applies."
    )
    observed_to = models.DateField(
        "records end on", null=True, blank=True, help_text="Only if its records have stopped before the plant's."
    )

    class Meta:
        verbose_name = "tagged item"
        ordering = ["key"]
        constraints = [
            unique_alive("one_item_a_tag", "plant", "key", message="The plant has this tag already.", shown_at="tag")
        ]

    def __str__(self) -> str:
        return self.tag

    def get_absolute_url(self) -> str:
        return reverse("plants:item", args=[self.plant.code, self.pk])

    @property
    def keys(self) -> set[str]:
        """Every normal form that means this item."""
        return {self.key, *map(tags.normalise, self.aliases)}

    @property
    def loop_key(self) -> str:
        return tags.normalise(self.loop)

    def derive(self, before: dict[str, Any] | None) -> None:
        self.tag = " ".join(self.tag.split())
        self.key = tags.normalise(self.tag)
        self.kind = self.kind or tags.guess_kind(self.tag)
        suggested = (tags.loop_of(self.tag) or "") if self.kind in (self.Kind.INSTRUMENT, self.Kind.VALVE) else ""
        if before is None:
            self.loop = self.loop or suggested
        elif before["key"] != self.key:
            self.aliases = [*self.aliases, before["tag"]]
            if self.loop == before["loop"] == (tags.loop_of(before["tag"]) or ""):
                self.loop = suggested
        spellings = {tags.normalise(alias): alias for alias in self.aliases}
        self.aliases = [alias for key, alias in spellings.items() if key and key != self.key]

    def clean(self) -> None:
        if not any(character.isalnum() for character in self.tag):
            raise ValidationError({"tag": "A tag needs a letter or a digit."})
        check_observation(self.observed_from, self.observed_to)

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        """An old name must go on meaning one item, or its records would move to another."""
        alias_keys = [tags.normalise(alias) for row in rows for alias in row.aliases]
        own = {row.pk for row in rows}
        others = cls.objects.filter(plant=plant).filter(~models.Q(aliases=[]) | models.Q(key__in=alias_keys))
        owners = {key: other for other in others if other.pk not in own for key in other.keys}
        errors = {}
        for index, row in enumerate(rows):
            for key in row.keys:
                if (owner := owners.setdefault(key, row)) is not row:
                    errors[f"{index}.{'tag' if key == row.key else 'aliases'}"] = [f"This is a name of {owner.tag}."]
        return errors
