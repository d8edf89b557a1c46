"""A row's fields as cells that edit in place. `static/core/cells.js` is the other half."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import models
from django.forms.utils import flatatt
from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.core.display import display_value, ids_in, names_for, target_of
from apps.core.models import Row, RowListField, WordListField
from apps.core.models.rows import plain
from apps.core.resource import Resource, resource_of

_KINDS = (
    (RowListField, "list"),
    (WordListField, "words"),
    (models.ForeignKey, "choice"),
    (models.BooleanField, "flag"),
    (models.FloatField | models.IntegerField, "number"),
    (models.DateTimeField | models.JSONField, None),
    (models.DateField, "date"),
    (models.TextField, "text"),
    (models.CharField, "line"),
)


def kind_of(field: models.Field) -> str | None:
    return "choice" if field.choices else next((kind for cls, kind in _KINDS if isinstance(field, cls)), None)


def may(request: Any, row: Row, action: str) -> bool:
    resource = resource_of(row)
    return bool(resource and action in resource.actions and request.actor.can(resource.write, request.plant))


def _names(request: Any) -> dict[str, str]:
    return request.__dict__.setdefault("row_names", {})


def learn_names(request: Any, rows: Iterable[Row], fields: Sequence[Any]) -> None:
    """Fetch at once the names that these cells will show."""
    _names(request).update(names_for((field, getattr(row, field.attname)) for row in rows for field in fields))


def _shown(request: Any, row: Row, field: Any, value: Any) -> str:
    names, target = _names(request), target_of(field)
    if target and not names.keys() >= set(ids_in(value)):
        if field.is_relation and field.is_cached(row):
            return str(getattr(row, field.name))
        # A cell cannot see its neighbours, so the first that lacks a name fetches the plant's, once for them all.
        if issubclass(target, Row):
            names.update((str(each.pk), str(each)) for each in target.all_objects.filter(plant=request.plant))
        else:
            names.update(names_for([(field, value)]))
    return display_value(field, value, names)


def _unsaved_rules(resource: Resource, row: Row, field: Any) -> dict[str, Any]:
    """A row that is not stored yet is made by the first edit of one of its cells."""
    content = row.content()
    rules: dict[str, Any] = {"creates": {name: content[name] for name in resource.fixed}}
    return rules | ({"options": [("", "—"), *field.flatchoices]} if field.choices else {})


def cell_html(request: Any, row: Row, name: str, tag: str = "td", *, text: str | None = None) -> SafeString:
    field: Any = row._meta.get_field(name)
    value, kind, resource = plain(getattr(row, field.attname)), kind_of(field), resource_of(row)
    shown = _shown(request, row, field, value)
    attributes: dict[str, Any] = {"class": "value number" if kind == "number" else "value"}
    if resource and kind and name in resource.fields and name not in resource.fixed and may(request, row, "update"):
        rules = resource.cell_rules(row, name) | (_unsaved_rules(resource, row, field) if row._state.adding else {})
        attributes |= {
            "tabindex": "0",
            "data-cell": f"{resource.type}:{row.pk}:{name}",
            "data-kind": kind,
            "data-value": json.dumps(value),
            "data-label": str(field.verbose_name),
            "data-rules": json.dumps(rules) if rules else None,
            "data-typed": shown if kind == "number" and text is not None else None,
        }
    return format_html("<{0}{1}>{2}</{0}>", tag, flatatt(attributes), shown if text is None else text)
