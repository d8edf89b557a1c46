"""The plant's tags and SIFs, as far as some rows link or name them."""

from collections.abc import Collection, Iterable

from django.db.models import Q, TextField, Value
from django.db.models.functions import Cast, StrIndex
from django.db.models.lookups import GreaterThan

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
    """Rows whose field holds one of these texts. With none given, no row; with an empty one, every row."""
    column = Cast(field, TextField())
    # Several times quicker than LIKE on SQLite.
    return Q(*(GreaterThan(StrIndex(column, Value(text)), 0) for text in texts), ("pk__in", []), _connector=Q.OR)


def _whole(numbers: Iterable[str]) -> str:
    return f"(?<![0-9])0*(?:{'|'.join(sorted(numbers))})(?![0-9])"


def numbered(field: str, numbers: Collection[str]) -> Q:
    """As `holding`, but each number must stand whole, leading zeros aside: 10 is not in PT-101."""
    # On SQLite an expression runs in Python, so the plain searches first spare it most rows.
    holds = holding(field, numbers)
    return holds if "" in numbers else holds & Q(**{f"{field}__regex": _whole(numbers)})


def function_names(plant: Plant) -> FunctionNames:
    return FunctionNames(dict(map(tuple, read(SafetyFunction.objects.filter(plant=plant), ("id",), ("name",)))))


class Tags(TagNames):
    """The tags with these ids, and those that these texts may name."""

    def __init__(self, plant: Plant, ids: Collection[str | None], texts: Iterable[str]) -> None:
        numbers = {number for text in texts for number in numbers_in(text)}
        rows = Item.objects.filter(plant=plant).order_by()
        if max(len(numbers), len(ids)) <= _MOST_IDS:
            alike = Q(key__regex="^[^0-9]*$" + (f"|{_whole(numbers)}" if numbers else ""))
            rows = rows.filter(Q(pk__in=[pk for pk in ids if pk]) | alike | ~Q(aliases=[]))
        self.by_id: dict[str, Tag] = {}
        registered = {}
        for pk, name, key, loop, aliases in read(rows, ("id",), ("tag", "key", "loop", "aliases")):
            registered[key] = self.by_id[pk] = Tag(pk, name, key, normalise(loop) if loop else "")
            registered |= {normalise(alias): registered[key] for alias in aliases}
        super().__init__(registered)

    def listed(self, ids: Iterable[str]) -> tuple[Tag, ...]:
        return tuple([self.by_id[pk] for pk in dict.fromkeys(ids) if pk in self.by_id])
