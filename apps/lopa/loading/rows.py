"""Reading many rows quickly."""

from collections.abc import Iterator
from typing import Any

from django.db import models
from django.db.models.functions import Cast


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
