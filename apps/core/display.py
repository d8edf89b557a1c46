"""A field's value as a page shows it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from django.db import models

from apps.core.database import chunks
from apps.core.models import RowListField
from apps.core.numbers import format_input


def display_value(field: models.Field, value: Any, names: Mapping[str, str]) -> str:
    """`value` is in its JSON form, and `names` gives referenced rows by id."""
    if value is None or value == "":
        return ""
    if isinstance(field, RowListField):
        return ", ".join(names[pk] for pk in value if pk in names)
    if field.is_relation:
        return names.get(str(value), "")
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, float):
        return format_input(value)
    if isinstance(value, list) and all(isinstance(entry, str) for entry in value):
        return ", ".join(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else str(value)


def target_of(field: models.Field) -> Any:
    """The model that a field refers to, or None."""
    return field.target if isinstance(field, RowListField) else field.related_model


def ids_in(value: Any) -> list[str]:
    return [str(pk) for pk in (value if isinstance(value, list) else [value]) if pk]


def names_for(values: Iterable[tuple[models.Field, Any]]) -> dict[str, str]:
    """The names of the rows that these fields' values refer to, in one query for each model."""
    wanted: dict[Any, set[str]] = defaultdict(set)
    for field, value in values:
        if target := target_of(field):
            wanted[target].update(ids_in(value))
    return {
        str(row.pk): str(row)
        for model, ids in wanted.items()
        for chunk in chunks(ids)
        for row in model._base_manager.filter(pk__in=chunk)
    }
