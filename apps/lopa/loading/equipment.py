"""The plant's tags, functions and layers."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import QuerySet

from apps.core.models import Plant
from apps.lopa import hooks
from apps.lopa.loading.rows import read
from apps.plants.models import Item, SafetyFunction
from safetycalc.lopa import LAYER_KINDS, Function, Layer, Tag
from safetycalc.lopa.library import Entry
from safetycalc.tags import normalise

_STATES = ("removed", "proposed", "installed")


class Tags:
    """The tags with these ids."""

    def __init__(self, items: QuerySet[Item]) -> None:
        self.by_id = {
            pk: Tag(pk, name, key, normalise(loop) if loop else "")
            for pk, name, key, loop in read(items.order_by(), ("id",), ("tag", "key", "loop"))
        }

    def listed(self, ids: Iterable[str]) -> tuple[Tag, ...]:
        return tuple(self.by_id[pk] for pk in dict.fromkeys(ids) if pk in self.by_id)


def logic_solver(name: str) -> Tag | None:
    return Tag("", name, normalise(name)) if name else None


def figure(typed: float | None, source: str, entry: Entry | None) -> tuple[float | None, str]:
    """A typed figure wins over the library's. Returns the figure and its source in words."""
    if typed is None and entry:
        return entry.value, f"Library, “{entry.name}”: {entry.source}"
    return typed, source or "Typed, with no source given"


def load_functions(plant: Plant, tags: Tags) -> dict[str, Function]:
    intervals = {str(pk): years for supply in hooks.test_intervals for pk, years in supply(plant).items()}
    rows = read(SafetyFunction.objects.filter(plant=plant), ("id",), ("name", "state", "items", "logic_solver"))
    designs = {str(pk): design for supply in hooks.function_equipment for pk, design in supply(plant).items()}
    functions = {}
    for pk, name, state, items, solver in rows:
        designed_items, designed_solver = designs.get(pk, ([], ""))
        listed = tags.listed([*items, *designed_items])
        functions[pk] = Function(pk, name, state, listed, logic_solver(designed_solver or solver), intervals.get(pk))
    return functions


def load_layers(
    rows: QuerySet[Any], library: Mapping[str, Entry], tags: Tags, functions: Mapping[str, Function]
) -> dict[str, Layer]:
    """A layer has the tags of its HAZOP safeguard and of its function too, and is no more installed than that is."""
    columns = ("name", "kind", "state", "pfd", "source", "items", "safeguard__items", "logic_solver", "acts")
    details = ("outside_control_system", "response_minutes", "operator", "feature")
    layers = {}
    for pk, entry, key, *values in read(rows.order_by(), ("id", "library_entry", "function"), columns + details):
        name, kind, state, pfd, source, items, safeguard_items, solver_name, acts, *rest = values
        solver = logic_solver(solver_name)
        if function := functions.get(key):
            state = min(state, function.state, key=_STATES.index)
            items, solver = items + [tag.id for tag in function.tags], function.logic_solver or solver
        pfd, source = figure(pfd, source, library.get(entry))
        before = acts == "before" if acts else LAYER_KINDS[kind].acts_before
        listed = tags.listed(items + (safeguard_items or [])) if items or safeguard_items else ()
        layers[pk] = Layer(pk, name, kind, pfd, source, state, before, listed, solver, key, *rest)
    return layers
