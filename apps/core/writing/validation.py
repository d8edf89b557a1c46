"""Model validation for many rows in a fixed number of queries."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

from apps.core.database import chunks
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import Audited, Plant, Row, RowListField

# What one cell of a spreadsheet holds, so that every text can be exported whole.
LONGEST_TEXT = 32_767
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_REQUIRED = "This cannot be empty."

Fault = tuple[int, str, str]


def validate(plant: Plant, rows: Sequence[Audited], befores: Sequence[dict[str, Any] | None]) -> None:
    """Clean rows of one model in place. `befores` holds each row's stored content, or None for a new row."""
    model = type(rows[0])
    _refuse([fault for index, row in enumerate(rows) for fault in _field_faults(index, row, befores[index])])
    _refuse(list(_reference_faults(plant, model, rows, befores)))
    _refuse([fault for index, row in enumerate(rows) for fault in _row_faults(index, row, befores[index])])
    _refuse(list(_unique_faults(plant, model, rows)))
    if errors := model.check_rows(plant, rows):
        raise Invalid(errors)


def _refuse(faults: list[Fault]) -> None:
    errors: dict[str, list[str]] = {}
    for index, field, message in faults:
        errors.setdefault(f"{index}.{field}", []).append(message)
    if errors:
        raise Invalid(errors)


def _field_faults(index: int, row: Audited, before: dict[str, Any] | None) -> Iterator[Fault]:
    for field in row.content_fields():
        value = getattr(row, field.attname)
        if not field.editable and (value is None or value == ""):
            continue  # left for `derive` to fill
        if before is not None and value == before[field.name]:
            continue
        try:
            setattr(row, field.attname, _cleaned(field, value, row))
        except ValidationError as error:
            yield from ((index, field.name, message) for message in error.messages)


def _cleaned(field: models.Field, value: Any, row: Audited) -> Any:
    if value is None or value == "":
        is_text = isinstance(field, models.CharField | models.TextField)
        if not field.blank or not (field.null or is_text):
            raise ValidationError(_REQUIRED)
        return None if field.null else ""
    if field.is_relation:
        return field.to_python(value)
    if fault := length_fault(value):
        raise ValidationError(fault)
    value = field.to_python(value)
    _check_storable(value)
    return field.clean(value, row)


def length_fault(value: object) -> str:
    if isinstance(value, str) and len(value) > LONGEST_TEXT:
        return f"This has {len(value):,} characters; the limit is {LONGEST_TEXT:,}."
    return ""


def _check_storable(value: Any) -> None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise ValidationError("This holds a character that is not text.")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValidationError("This must be a finite number.")
    if isinstance(value, dict):
        _check_storable([*value, *value.values()])
    elif isinstance(value, list | tuple):
        for entry in value:
            _check_storable(entry)


def _row_faults(index: int, row: Audited, before: dict[str, Any] | None) -> Iterator[Fault]:
    try:
        row.derive(before)
        row.clean()
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        for field, messages in by_field.items():
            yield from ((index, WHOLE_ROW if field == NON_FIELD_ERRORS else field, message) for message in messages)


@cache
def reference_fields(model: type[Audited]) -> dict[models.Field, type[Row]]:
    """The fields that name other rows, with the model that each names."""
    targets: dict[models.Field, Any] = {
        field: field.target if isinstance(field, RowListField) else field.related_model
        for field in model.content_fields()
    }
    return {field: target for field, target in targets.items() if target and issubclass(target, Row)}


def _ids(value: Any) -> Collection[str]:
    return () if value is None else value if isinstance(value, list) else (str(value),)


def _reference_faults(
    plant: Plant, model: type[Audited], rows: Sequence[Audited], befores: Sequence[dict[str, Any] | None]
) -> Iterator[Fault]:
    for field, target in reference_fields(model).items():
        added = [
            set(_ids(getattr(row, field.attname))).difference(_ids(before[field.name]) if before else ())
            for row, before in zip(rows, befores, strict=True)
        ]
        missing = set().union(*added) - ({str(row.pk) for row in rows} if target is model else set())
        for chunk in chunks(list(missing)):
            found = target.objects.filter(pk__in=chunk).values_list("pk", "plant_id")
            missing -= {str(pk) for pk, plant_id in found if plant_id == plant.pk}
        message = f"This {target._meta.verbose_name} is not in this plant, or has been deleted."
        yield from ((index, field.name, message) for index, ids in enumerate(added) if ids & missing)


def _unique_faults(plant: Plant, model: type[Audited], rows: Sequence[Audited]) -> Iterator[Fault]:
    for constraint in model._meta.constraints:
        if not isinstance(constraint, models.UniqueConstraint) or not constraint.violation_error_code:
            continue
        names = [model._meta.get_field(name).attname for name in constraint.fields]  # type: ignore[union-attr]
        keys = [tuple(getattr(row, name) for name in names) for row in rows]
        own = {row.pk for row in rows}
        taken = set()
        for chunk in chunks({key[-1] for key in keys} - {None}):
            others = model._default_manager.filter(**{"plant": plant, f"{names[-1]}__in": chunk})
            taken |= {tuple(key) for pk, *key in others.values_list("pk", *names) if pk not in own}
        for index, key in enumerate(keys):
            if key in taken and None not in key:
                yield index, constraint.violation_error_code, str(constraint.violation_error_message)
            taken.add(key)
