"""Layers of the register that are one IPL of the plant: finding them, and joining them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.core.access import Actor
from apps.core.attachments.services import hand_over
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.wording import counted, folded
from apps.core.writing import Batch, Edit, writing
from apps.lopa import models
from apps.lopa.loading.equipment import Equipment
from apps.lopa.loading.names import MOST_TERMS, Tags, function_names, holding, numbered
from apps.lopa.loading.rows import among, read
from apps.lopa.loading.scenarios import load_library
from apps.plants.models import SafetyFunction
from apps.studies.models import Safeguard
from safetycalc.lopa.data import Layer
from safetycalc.lopa.kinds import guess_layer_kind
from safetycalc.lopa.naming import FunctionNames, main_number, mentions, numbers_in
from safetycalc.lopa.twins import identity, identity_of, twin_groups

# What the layer that stays takes from its twins, where it says nothing itself.
_FILLED_IN = ("logic_solver", "function", "safeguard", "acts", "operator", "feature", "commissioned")
_COMPARED = {
    "pfd": "PFD",
    "kind": "kind",
    "logic_solver": "logic solver",
    "acts_before": "whether it acts before the SIF",
    "operator": "operator",
    "response_minutes": "minutes to respond",
    "test_interval_h": "test interval",
    "feature": "design feature",
}


@dataclass(frozen=True)
class Group:
    """Twins, with the one that would stay first."""

    layers: list[Layer]

    @property
    def ids(self) -> list[str]:
        return [layer.id for layer in self.layers]

    @property
    def differences(self) -> list[str]:
        stated = {name: {getattr(layer, name) for layer in self.layers} - {None, ""} for name in _COMPARED}
        return [label for name, label in _COMPARED.items() if len(stated[name]) > 1]


def load_layers(plant: Plant, rows: QuerySet[models.Layer]) -> list[Layer]:
    """The oldest first."""
    return list(Equipment(plant, load_library(plant), rows).layers.values())


def _in_use(plant: Plant) -> QuerySet[models.Layer]:
    """Without those that only archived studies credit, which cannot be changed."""
    credits = models.Credit.objects.filter(layer=OuterRef("pk"))
    in_force = credits.filter(cause__scenario__study__archived=False)
    return models.Layer.objects.filter(Exists(in_force) | ~Exists(credits), plant=plant)


def _alike(plant: Plant, layers: Iterable[Layer], at_least: int) -> list[Layer]:
    """The plant's layers that are the same IPL as one of these, in whatever state, where there are that many.

    The sheet asks after every edit, so no layer is loaded whole until its few columns show that it is wanted.
    """
    known = {found: layer for layer in layers if (found := identity_of(layer))}
    if not known:
        return []
    functions = {layer.function for layer in known.values() if layer.function}
    tagged = [layer for layer in known.values() if not layer.function]
    names = [tag.name for layer in tagged for tag in mentions(layer.name) or layer.tags]
    names += SafetyFunction.objects.filter(pk__in=functions).values_list("name", flat=True) if functions else []
    numbers = {main_number(number) for name in names for number in numbers_in(name) or [""]}
    keys = {tag.id: tag.key for layer in tagged for tag in (*layer.named, *layer.tags) if tag.id}
    rows = _in_use(plant)
    if len(numbers) + len(keys) <= MOST_TERMS:
        safeguards = Safeguard.objects.filter(holding("items", keys), plant=plant)
        linked = holding("items", keys) | Q(safeguard__in=safeguards) | Q(function__in=functions)
        rows = rows.filter(numbered("name", numbers) | linked)
    sifs, ids = function_names(plant) if functions else FunctionNames({}), defaultdict(list)
    columns = ("name", "kind", "items", "safeguard__items")
    for pk, function, name, kind, own, of_safeguard in read(rows.order_by(), ("id", "function"), columns):
        items = [*own, *(of_safeguard or ())]
        has_number = "" in numbers or not numbers.isdisjoint(map(main_number, numbers_in(name)))
        if has_number or function in functions or not keys.keys().isdisjoint(items):
            function = sifs.function_of(name, kind, function)
            ids[identity(name, kind, (keys.get(item, item) for item in items), function)].append(pk)
    wanted = [pk for found in known if len(ids[found]) >= at_least for pk in ids[found]]
    loaded = load_layers(plant, models.Layer.objects.filter(pk__in=wanted)) if wanted else []
    return [layer for layer in loaded if identity_of(layer) in known]


def _groups(layers: Iterable[Layer]) -> list[Group]:
    return [Group(sorted(group, key=lambda layer: layer.pfd is None)) for group in twin_groups(layers)]


def groups_of(plant: Plant, layers: Iterable[Layer]) -> dict[str, Group]:
    """For each of these layers that has twins, and each of its twins, by id."""
    return {key: group for group in _groups(_alike(plant, layers, 2)) for key in group.ids}


def all_groups(plant: Plant) -> list[Group]:
    return _groups(load_layers(plant, _in_use(plant)))


def as_layers(plant: Plant, rows: Sequence[models.Layer]) -> list[Layer]:
    """Layers that are not stored yet, as far as their names and tags say what they are."""
    if not rows:
        return []
    items = [[*row.items, *(row.safeguard.items if row.safeguard else ())] for row in rows]
    tags, names = Tags(plant, set().union(*items), [row.name for row in rows]), function_names(plant)
    layers = []
    for row, linked in zip(rows, items, strict=True):
        kind = row.kind or guess_layer_kind(row.name)
        known: dict[str, Any] = {"named": tags.of_layer(row.name), "function": names.function_of(row.name, kind)}
        layers.append(Layer(str(row.pk), row.name, kind, row.pfd, "", row.state, tags=tags.listed(linked), **known))
    return layers


def stored_as(plant: Plant, row: models.Layer) -> models.Layer | None:
    """The plant's layer that a new one would be a twin of: one that is installed, if there is one."""
    found = sorted(_alike(plant, as_layers(plant, [row]), 1), key=lambda layer: layer.state != "installed")
    return models.Layer.objects.get(pk=found[0].id) if found else None


def repeated(plant: Plant, rows: Sequence[models.Layer]) -> dict[UUID, UUID]:
    """For each new layer that says nothing but what a stored or an earlier one of its name says, that one's id.

    A new one with no state is the stored one, whatever state that is in.
    """
    new = as_layers(plant, rows)
    stored = sorted(_alike(plant, new, 1), key=lambda layer: layer.state != "installed")
    states = dict(map(tuple, read(among(models.Layer, plant, {layer.id for layer in stored}), ("id",), ("state",))))
    earlier: dict[object, list[Layer]] = defaultdict(list)
    for layer in stored:
        earlier[identity_of(layer), folded(layer.name)].append(replace(layer, state=states[layer.id]))
    found = {}
    for layer in filter(identity_of, new):
        alike = earlier[identity_of(layer), folded(layer.name)]
        state = layer.state or "installed"
        for other in alike:
            same_state = other.state == state or (not layer.state and other.id in states)
            if same_state and set(layer.tags) <= {*other.tags, *other.named}:
                found[UUID(layer.id)] = UUID(other.id)
                break
        else:
            alike.append(replace(layer, state=state))
    return found


def join(actor: Actor, plant: Plant, chosen: Sequence[Sequence[str]]) -> list[str]:
    """Make one layer of each list of twins, and return the ids of those that stay. Each credit keeps its figure."""
    with writing(actor, plant, "") as batch:
        rows = models.Layer.objects.filter(plant=plant, pk__in=[key for ids in chosen for key in ids])
        layers = load_layers(plant, rows)
        groups = []
        for ids in map(set, chosen):
            found = _groups(layer for layer in layers if layer.id in ids)
            if [set(group.ids) for group in found] != [ids]:
                raise Invalid.of("layers", "These are not twins of each other, or one has been changed or deleted.")
            groups += found
            layers = [layer for layer in layers if layer.id not in ids]
        stored = {str(row.pk): row for row in rows}
        for group in groups:
            _join(batch, group, [stored[key] for key in group.ids])
        name = f"“{groups[0].layers[0].name}”" if len(groups) == 1 else counted(len(groups), "IPL")
        batch.summary = f"Joined the twins of {name}"
    return [group.ids[0] for group in groups]


def _join(batch: Batch, group: Group, rows: list[models.Layer]) -> None:
    kept, *twins = rows
    figures = {layer.id: layer.pfd for layer in group.layers}

    def figure(credit: models.Credit) -> float | None:
        return figures[str(credit.layer_id)] if credit.pfd is None else credit.pfd

    by_cause: dict[Any, list[models.Credit]] = {}
    for credit in models.Credit.objects.filter(layer__in=rows, cause__scenario__study__archived=False):
        by_cause.setdefault(credit.cause_id, []).append(credit)
    edits, doubled = [], []
    for credits in by_cause.values():
        # One IPL earns one credit against a cause, and the more cautious figure stands.
        pfd = max((value for value in map(figure, credits) if value is not None), default=None)
        staying, *repeated = sorted(credits, key=lambda credit: credit.layer_id != kept.pk)
        doubled += repeated
        own = pfd if staying.pfd is not None or pfd != group.layers[0].pfd else None
        edits.append(Edit(staying, {"layer": kept, "pfd": own}))
    batch.delete_many(doubled)
    batch.update_many(edits)
    batch.update(kept, _together(rows))
    frozen = set(models.Credit.objects.filter(layer__in=twins).values_list("layer", flat=True))
    going = [twin for twin in twins if twin.pk not in frozen]
    hand_over(batch, [twin.pk for twin in going], kept)
    batch.delete_many(going)


def _together(rows: list[models.Layer]) -> dict[str, Any]:
    """Nothing that a check reads is lost."""
    contents = [row.content() for row in rows]
    values = {name: value for name in _FILLED_IN if (value := next(filter(None, (c[name] for c in contents)), None))}
    dropped = [row.safeguard.items for row in rows if row.safeguard and str(row.safeguard_id) != values["safeguard"]]
    return values | {
        "items": [key for items in (*(row.items for row in rows), *dropped) for key in items],
        "response_minutes": min(
            (row.response_minutes for row in rows if row.response_minutes is not None), default=None
        ),
        "test_interval_h": min(filter(None, (row.test_interval_h for row in rows)), default=None),
        "outside_control_system": all(row.outside_control_system for row in rows),
    }
