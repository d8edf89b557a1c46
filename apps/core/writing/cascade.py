"""What else a deletion reaches, read from the models' own `on_delete`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from uuid import UUID

from django.apps import apps
from django.db import models
from django.utils.text import Truncator

from apps.core.database import chunks
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.hooks import other_uses
from apps.core.models import Attachment, Row, RowListField
from apps.core.writing.validation import reference_fields

_USES_NAMED = 5


@cache
def row_models() -> tuple[type[Row], ...]:
    return tuple(model for model in apps.get_models() if issubclass(model, Row))


@cache
def _referrers(target: type[Row]) -> tuple[tuple[type[Row], models.Field], ...]:
    return tuple(
        (model, link) for model in row_models() for link, to in reference_fields(model).items() if to is target
    )


def on_delete(link: models.Field) -> object:
    if isinstance(link, RowListField):
        return models.PROTECT if link.protect else models.DO_NOTHING
    return link.remote_field.on_delete  # type: ignore[union-attr]


@cache
def models_below(model: type[Row]) -> frozenset[type[Row]]:
    """The model, and all those whose rows are deleted along with its rows."""
    found, waiting = {model}, [model]
    while waiting:
        children = {child for child, link in _referrers(waiting.pop()) if on_delete(link) is models.CASCADE} - found
        found |= children
        waiting += children
    return frozenset(found | {Attachment})


def _pointing_at(root: Row, model: type[Row], link: models.Field, ids: set[UUID]) -> Iterator[tuple[UUID, UUID]]:
    """Each row that refers to one of these, with the one that it refers to."""
    if isinstance(link, RowListField):
        wanted = set(map(str, ids))
        lists = model.objects.filter(plant=root.plant_id).values_list("pk", link.name)
        yield from ((pk, UUID(each)) for pk, listed in lists for each in wanted.intersection(listed))
    else:
        for chunk in chunks(ids):
            yield from model.objects.filter(**{f"{link.name}__in": chunk}).values_list("pk", link.name)


@dataclass
class Deletion:
    rows: dict[type[Row], set[UUID]] = field(default_factory=lambda: defaultdict(set))
    unlinked: list[tuple[type[Row], str, set[UUID]]] = field(default_factory=list)
    root_of: dict[UUID, UUID] = field(default_factory=dict)


def plan_deletion(*roots: Row) -> Deletion:
    """What goes with these rows of one model, and the links that are cleared. Refuses if any is in use, and by what."""
    plan = Deletion(root_of={root.pk: root.pk for root in roots})
    waiting = [(type(roots[0]), set(plan.root_of))]
    outside = []
    while waiting:
        target, ids = waiting.pop()
        plan.rows[target] |= ids
        for model, link in _referrers(target):
            rule = on_delete(link)
            found = {} if rule is models.DO_NOTHING else dict(_pointing_at(roots[0], model, link, ids))
            if rule is not models.CASCADE:
                outside.append((model, link, set(found)))
            elif new := found.keys() - plan.root_of.keys():
                plan.root_of |= {pk: plan.root_of[found[pk]] for pk in new}
                waiting.append((model, new))
    uses: dict[type[Row], set[UUID]] = defaultdict(set)
    for model, link, referring in outside:
        if not (staying := referring - plan.rows[model]):
            continue
        if on_delete(link) is models.SET_NULL:
            plan.unlinked.append((model, link.name, staying))
        else:
            uses[model] |= staying
    if users := _named(uses) or next(filter(None, (use_of(root) for root in roots for use_of in other_uses)), None):
        raise Invalid.of(WHOLE_ROW, f"This cannot be deleted while it is in use by {users}.")
    _add_attachments(plan, roots[0].plant_id)
    return plan


def _add_attachments(plan: Deletion, plant_id: UUID) -> None:
    """They can be on a row of any model, so no reference leads to them."""
    for chunk in chunks(list(plan.root_of)):
        for pk, row in Attachment.objects.filter(plant=plant_id, row__in=chunk).values_list("pk", "row"):
            plan.rows[Attachment].add(pk)
            plan.root_of[pk] = plan.root_of[row]


def describe(row: models.Model) -> str:
    """A row as a message names it: node “Reflux drum”."""
    name = Truncator(str(row)).chars(60)
    return f"{row._meta.verbose_name} “{name}”" if name else f"a {row._meta.verbose_name}"


def _named(uses: dict[type[Row], set[UUID]]) -> str:
    names = [
        describe(row) for model, ids in uses.items() for row in model.objects.filter(pk__in=sorted(ids)[:_USES_NAMED])
    ][:_USES_NAMED]
    more = sum(map(len, uses.values())) - len(names)
    return ", ".join(names) + (f" and {more:,} more" if more else "")
