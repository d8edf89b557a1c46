from collections.abc import Iterable
from uuid import UUID

from django.db.models import Q

from apps.core.models import Plant
from apps.plants.models import Criteria, Item
from safetycalc.tags import find_tags, normalise


def current_criteria(plant: Plant) -> Criteria:
    """The version that a new study starts with."""
    return Criteria.objects.filter(plant=plant).latest("version")


def tag_has(words: str, item: str = "") -> Q:
    """For a search: any spelling of an item's tag or other names. `item` is the path to it, such as `item__`."""
    return Q((f"{item}key__contains", normalise(words) or words)) | Q((f"{item}aliases__icontains", words))


class TagIndex:
    """A plant's items by any spelling of their tags and aliases."""

    def __init__(self, items: Iterable[Item]) -> None:
        self.by_id: dict[UUID, Item] = {item.pk: item for item in items}
        self.by_key = {key: item for item in self.by_id.values() for key in item.keys}

    @classmethod
    def of(cls, plant: Plant) -> "TagIndex":
        index = cls(Item.objects.filter(plant=plant))
        for item in index.by_id.values():
            item.plant = plant
        return index

    def get(self, tag: str) -> Item | None:
        return self.by_key.get(normalise(tag))

    def find_in(self, text: str) -> list[Item]:
        """The items that a text names, once each, in order."""
        return list(dict.fromkeys(self.by_key[key] for _, _, key in find_tags(text, self.by_key)))
