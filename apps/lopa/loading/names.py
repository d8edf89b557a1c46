"""The plant's tags and SIFs, as far as some rows link or name them."""

from collections.abc import Collection, Iterable
from string import digits

from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains

from apps.core.models import Plant
from apps.lopa.loading.rows import read
from apps.plants.models import Item, SafetyFunction
from safetycalc.lopa.data import Tag
from safetycalc.lopa.naming import FunctionNames, TagNames, numbers_in
from safetycalc.tags import normalise

# Past this many terms, reading all of a plant's rows is quicker than testing each against them.
MOST_TERMS = 40
_MOST_IDS = 500


def holding(field: str, texts: Iterable[str]) -> Q:
    """Rows whose field holds one of these numbers or ids. With none given, no row; with an empty one, every row."""
    column = Cast(field, TextField())
    return Q(*(Contains(column, text) for text in texts), ("pk__in", []), _connector=Q.OR)


def function_names(plant: Plant) -> FunctionNames:
    return FunctionNames(dict(map(tuple, read(SafetyFunction.objects.filter(plant=plant), ("id",), ("name",)))))


class Tags(TagNames):
    """The tags with these ids, and those that these texts may name."""

    def __init__(self, plant: Plant, ids: Collection[str | None], texts: Iterable[str]) -> None:
        numbers = {number for text in texts for number in numbers_in(text)}
        rows = Item.objects.filter(plant=plant).order_by()
        if len(numbers) <= MOST_TERMS and len(ids) <= _MOST_IDS:
            numberless = ~holding("key", digits)
            rows = rows.filter(
                Q(pk__in=[pk for pk in ids if pk]) | holding("key", numbers) | numberless | ~Q(aliases=[])
            )
        self.by_id: dict[str, Tag] = {}
        registered = {}
        for pk, name, key, loop, aliases in read(rows, ("id",), ("tag", "key", "loop", "aliases")):
            registered[key] = self.by_id[pk] = Tag(pk, name, key, normalise(loop) if loop else "")
            registered |= {normalise(alias): registered[key] for alias in aliases}
        super().__init__(registered)

    def listed(self, ids: Iterable[str]) -> tuple[Tag, ...]:
        return tuple([self.by_id[pk] for pk in dict.fromkeys(ids) if pk in self.by_id])
