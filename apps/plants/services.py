from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid, without_index
from apps.core.hooks import items_changed, plant_created
from apps.core.models import Membership, Plant
from apps.core.roles import Need, Role
from apps.core.writing import Batch, writing
from apps.core.writing.validation import validate
from apps.plants.models import Criteria, Item, Node
from apps.plants.selectors import TagIndex, current_criteria
from safetycalc.base import to_json
from safetycalc.risk import RiskCriteria
from safetycalc.risk_presets import PRESETS
from safetycalc.tags import normalise

DEFAULT_PRESET = "as-nzs-4360"
SETTINGS = (
    *("name", "description", "time_zone", "observed_from", "observed_to", "margin", "uses_permits", "longest_bypass_h"),
    *("sil_boundary", "architecture_rule", "works_alone", "strict_review", "archived"),
)


def create_plant(actor: Actor, *, preset: str = DEFAULT_PRESET, **values: Any) -> Plant:
    """Anyone who is signed in may start a plant, and becomes its admin."""
    if actor.token:
        raise PermissionDenied("A token belongs to one plant and cannot start another. Sign in to do that.")
    plant = Plant(**values)
    with without_index():
        validate(plant, [plant], [None])
    name, criteria = PRESETS[preset]
    founder = Actor(actor.name, user=actor.user, everywhere=True)
    with transaction.atomic():
        try:
            plant.validate_unique()
            plant.save(force_insert=True)
        except (ValidationError, IntegrityError):
            raise Invalid.of("code", "Another plant has this code.") from None
        with writing(founder, plant, f"Started the plant “{plant.name}”", need=Need.MANAGE) as batch:
            batch.record(Plant, plant.pk, "create", {}, plant.content())
            batch.create(Criteria(name=name, definition=to_json(criteria)))
            if actor.user:
                batch.create(Membership(user=actor.user, role=Role.ADMIN))
            for furnish in plant_created:
                furnish(batch)
    actor.forget_roles()
    plant.refresh_from_db()
    return plant


def update_plant(actor: Actor, plant: Plant, values: dict[str, Any], old: dict[str, Any] | None = None) -> Plant:
    with writing(actor, plant, "Changed the plant's settings", need=Need.MANAGE) as batch:
        return batch.update(plant, values, old)


def add_items(batch: Batch, items: Iterable[Item]) -> list[Item]:
    added = batch.create_many(items)
    announce_items(batch, added)
    return added


def announce_items(batch: Batch, items: list[Item]) -> None:
    for listener in items_changed if items else ():
        listener(batch, items)


def ensure_items(batch: Batch, tags: Iterable[str], node: Node | None = None) -> TagIndex:
    """Register those of the tags that the plant does not have yet, and return all its items."""
    index = TagIndex.of(batch.plant)
    new: dict[str, str] = {}
    for tag in tags:
        if normalise(tag) and index.get(tag) is None:
            new.setdefault(normalise(tag), tag)
    added = add_items(batch, [Item(tag=tag, node=node) for tag in new.values()])
    return TagIndex([*index.by_id.values(), *added])


def save_criteria(actor: Actor, plant: Plant, name: str, risk: RiskCriteria, *, after_version: int) -> Criteria:
    """A new version, unless someone else has saved one since `after_version`."""
    with writing(actor, plant, f"Saved the risk criteria “{name}”", need=Need.APPROVE) as batch:
        if (latest := current_criteria(plant).version) != after_version:
            raise Invalid.of(WHOLE_ROW, f"Someone else saved version {latest} meanwhile. Save again to replace it.")
        return batch.create(Criteria(name=name.strip(), definition=to_json(risk)))
