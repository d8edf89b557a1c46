import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Row
from apps.core.writing import Batch, Edit, writing
from apps.plants.models import Item, Node, SafetyFunction
from apps.plants.selectors import TagIndex
from apps.plants.services import ensure_items
from apps.sis.data import FunctionData, Place
from apps.sis.designs import read_functions
from apps.sis.models import DeviceRequirement, GroupVote, Subsystem
from apps.sis.selectors import functions_of
from apps.sis.services import set_channels, values_of_part
from apps.sis.srs.data import REQUIREMENTS
from apps.sis.srs.services import copy_requirements
from safetycalc.tags import normalise

_LONGEST_TAG = 80


@dataclass(frozen=True)
class Typical:
    """`tags` gives the new tag for each old one, or "" for none yet. A logic solver that is left out stays."""

    name: str
    tags: Mapping[str, str]
    description: str = ""
    node: Node | None = None
    target_sil: int | None = None
    with_trip_points: bool = False


def design_of(function: SafetyFunction) -> FunctionData:
    return read_functions(function.plant, functions_of(function.plant, [function.pk]))[0]


def tagged_places(design: FunctionData) -> dict[str, list[Place]]:
    places: dict[str, list[Place]] = {}
    for place in design.places:
        if place.part.tag:
            places.setdefault(place.part.tag, []).append(place)
    return places


def copy_as_typical(actor: Actor, source: SafetyFunction, typical: Typical) -> SafetyFunction:
    """The copy is proposed. Its target, dates and trip points belong to its own hazard, and do not come along."""
    with writing(actor, source.plant, f"Copied “{source.name}” as “{typical.name}”") as batch:
        source = batch.current(source)
        design = design_of(source)
        items = _new_items(batch, design, typical)
        retag = _retagging({tag: item.tag if item else "(no tag yet)" for tag, item in items.items()})
        kept = {name: retag(getattr(source, name)) for name in (*REQUIREMENTS, "side_by_side", "high_demand")}
        if not typical.with_trip_points:
            kept["process_safety_time_s"] = None
        own = {"name": typical.name, "description": typical.description, "target_sil": typical.target_sil}
        solver = "" if design.groups else source.logic_solver
        copy = batch.create(SafetyFunction(node=typical.node, logic_solver=solver, **own, **kept))

        votes = {str(row.pk): _copied(row, copy, retag) for row in GroupVote.objects.filter(function=source)}
        batch.create_many(votes.values())
        groups = {str(row.pk): _copied(row, copy, retag) for row in Subsystem.objects.filter(function=source)}
        for row in groups.values():
            row.group_vote, row.commissioned = votes.get(str(row.group_vote_id)), None
            if row.role == "sensor" and not typical.with_trip_points:
                row.trip_point = ""
        batch.create_many(groups.values())
        channels = {
            groups[group.id].pk: [
                [values_of_part(part) | {"item": items.get(part.tag)} for part in each.parts] for each in group.channels
            ]
            for group in design.groups
        }
        set_channels(batch, channels)

        moved = {part.item_id: item.pk for part in design.parts if (item := items.get(part.tag))}
        copy_requirements(batch, source, copy, {key: row.pk for key, row in groups.items()}, moved)
        unset = {} if typical.with_trip_points else {"trip_value": None}
        batch.update_many(
            [
                Edit(row, {"action": retag(row.action), "success": retag(row.success), **unset})
                for row in DeviceRequirement.objects.filter(function=copy)
            ]
        )
    return copy


def _new_items(batch: Batch, design: FunctionData, typical: Typical) -> dict[str, Item | None]:
    """By the old tag."""
    places, known = tagged_places(design), TagIndex.of(batch.plant)
    wanted = {tag: tag for tag, own in places.items() if own[0].group.role == "logic_solver"}
    errors = {}
    for old, new in typical.tags.items():
        if not (item := known.get(old)) or item.tag not in places:
            errors[f"tags.{old}"] = [f"{old} is not in the design of {design.name}."]
        elif new and (not normalise(new) or len(new) > _LONGEST_TAG):
            errors[f"tags.{old}"] = [f"A tag needs a letter or a digit, and has {_LONGEST_TAG} characters at most."]
        else:
            wanted[item.tag] = new
    lacking = {f"tags.{tag}": [f"Give the tag that takes the place of {tag}."] for tag in places if tag not in wanted}
    if lacking or errors:
        raise Invalid(lacking | errors)
    index = ensure_items(batch, wanted.values(), typical.node)
    items = {old: index.get(wanted[old]) for old in places}
    first: dict[Item, str] = {}
    for old, item in items.items():
        if item and first.setdefault(item, old) != old:
            raise Invalid.of(f"tags.{old}", f"{item.tag} already takes the place of {first[item]}.")
    return items


def _retagging(new_tags: Mapping[str, str]) -> Callable[[Any], Any]:
    """Puts the new tags in a text, so that the copy's safe state does not name another SIF's valve."""
    olds = "|".join(map(re.escape, sorted(new_tags, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![\w-])({olds})(?!\w|-\w)")
    return lambda value: pattern.sub(lambda old: new_tags[old[0]], value) if olds and isinstance(value, str) else value


def _copied(row: Row, function: SafetyFunction, retag: Callable[[Any], Any]) -> Any:
    values = {field.attname: getattr(row, field.attname) for field in row.content_fields()}
    worded = {name: retag(values[name]) for name in ("name", "trip_point", "coverage_reason") if name in values}
    return type(row)(**values | worded | {"function_id": function.pk})
