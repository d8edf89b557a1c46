"""Trying a change without saving it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError

from apps.core.errors import Invalid
from apps.core.models import PROBABILITY, Plant
from apps.lopa import models, selectors
from apps.lopa.loading.scenarios import load_library
from apps.lopa.models.library import FREQUENCY
from safetycalc.lopa.data import Layer, Scenario
from safetycalc.lopa.functions import Target, targets
from safetycalc.lopa.register import reliance
from safetycalc.lopa.scenario import Assessment, assess
from safetycalc.lopa.staircase import layers_of
from safetycalc.lopa.trial import with_further_layer, with_values


@dataclass(frozen=True)
class Move:
    scenario: Scenario
    before: Assessment
    after: Assessment


@dataclass(frozen=True)
class LibraryEffect:
    scenarios: list[Move]
    functions: list[tuple[Target, Target]]


def _faults(value: float, validators: Sequence[Any] | None) -> list[str]:
    if validators is None:
        return ["The scenario has no cause, layer or modifier with this id."]
    try:
        for validator in validators:
            validator(value)
    except ValidationError as error:
        return error.messages
    return []


def trial(scenario: Scenario, plant: Plant, values: Mapping[str, float], further_pfd: float | None = None) -> Move:
    """`values` are by the id of a cause, a layer or a modifier. A proposed layer that is given a value counts."""
    limits = {cause.id: FREQUENCY for cause in scenario.causes}
    limits |= {layer.id: PROBABILITY for layer in layers_of(scenario)}
    limits |= {modifier.id: PROBABILITY for modifier in scenario.modifiers}
    errors = {f"values.{key}": why for key, value in values.items() if (why := _faults(value, limits.get(key)))}
    if further_pfd is not None and (why := _faults(further_pfd, PROBABILITY)):
        errors["further_pfd"] = why
    if errors:
        raise Invalid(errors)
    tried = with_values(scenario, values)
    if further_pfd is not None:
        tried = with_further_layer(tried, Layer("trial", "A further layer", "other", further_pfd, "Trial"))
    boundary: Any = plant.sil_boundary
    return Move(tried, assess(scenario, boundary), assess(tried, boundary))


def bypasses(plant: Plant, layers: Sequence[models.Layer]) -> dict[str, list[Move]]:
    """For each of the layers, what its bypass would do to the scenarios that credit it, the worst first."""
    credits = models.Credit.objects.filter(layer__in=layers).values("cause__scenario")
    data = selectors.load(plant, selectors.in_force(plant).filter(pk__in=credits))
    return {
        key: sorted(
            (Move(each.scenario, each.today, each.bypassed) for each in found), key=lambda move: -(move.after.rrf or 0)
        )
        for key, found in reliance(data, {str(layer.pk) for layer in layers}).items()
    }


def library_effect(entry: models.LibraryEntry, value: float) -> LibraryEffect:
    """The scenarios and targets that a new value for a library entry would move, changed bands first."""
    if why := _faults(value, FREQUENCY if entry.category == entry.Category.CAUSE else PROBABILITY):
        raise Invalid({"value": why})
    plant, key = entry.plant, str(entry.pk)
    library = load_library(plant)
    before = selectors.load(plant, library=library)
    after = selectors.load(plant, library={**library, key: replace(library[key], value=value)})
    earlier = {scenario.id: scenario for scenario in before.scenarios}
    moves = []
    for scenario in after.scenarios:
        if (old := earlier.get(scenario.id)) and old != scenario:
            # A proposed layer moves only the result as proposed.
            for view in ("installed", "proposed"):
                move = Move(scenario, assess(old, before.boundary, view), assess(scenario, after.boundary, view))
                if move.before != move.after:
                    moves.append(move)
                    break
    new = targets(after)
    functions = [(old, new[key]) for key, old in targets(before).items() if key in new and old.rrf != new[key].rrf]
    return LibraryEffect(sorted(moves, key=lambda move: move.before.band == move.after.band), functions)
