"""Reading many rows quickly."""

from collections.abc import Iterator
from typing import Any

from django.db import models
from django.db.models.functions import Cast

from apps.core.models import Plant, Row

_LONGEST_LIST = 500


def read(rows: models.QuerySet[Any], ids: tuple[str, ...], others: tuple[str, ...] = ()) -> Iterator[list[Any]]:
    """Each row's `ids` as text, then its `others`. Making UUID objects would take longer than all the calculation."""
    count = len(ids)
    for row in rows.values_list(*(Cast(name, models.TextField()) for name in ids), *others):
        values = list(row)
        for place in range(count):
            # SQLite stores an id without its hyphens.
            if (key := values[place]) and len(key) == 32:
                values[place] = f"{key[:8]}-{key[8:12]}-{key[12:16]}-{key[16:20]}-{key[20:]}"
        yield values


def ids_of(found: list[list[Any]], query: models.QuerySet[Any]) -> Any:
    """For an `__in` filter: the ids of a few rows that were read, or else the query that found them."""
    return [row[0] for row in found] if len(found) <= _LONGEST_LIST else query.order_by().values("pk")


def among(model: type[Row], plant: Plant, ids: set[str]) -> models.QuerySet[Any]:
    """The plant's rows with these ids and, when they are many, its others too: that is quicker than a long list."""
    if len(ids) > _LONGEST_LIST:
        return model.objects.filter(plant=plant).order_by()
    return model.objects.filter(pk__in=[pk for pk in ids if pk]).order_by()
