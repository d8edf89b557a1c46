"""The plant's tags, functions and layers."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import QuerySet

from apps.core.models import Plant
from apps.lopa import hooks
from apps.lopa.loading.names import Tags, function_names
from apps.lopa.loading.rows import among, read
from apps.plants.models import SafetyFunction
from safetycalc.lopa.data import NO_SOURCE, Function, Layer, Tag
from safetycalc.lopa.kinds import LAYER_KINDS
from safetycalc.lopa.library import Entry
from safetycalc.tags import normalise

_STATES = ("removed", "proposed", "installed")


_LAYER_IDS = ("id", "library_entry", "function")
_LAYER_COLUMNS = (
    *("items", "safeguard__items", "name", "kind", "state", "pfd", "source", "logic_solver", "acts"),
    *("outside_control_system", "response_minutes", "operator", "feature", "test_interval_h", "commissioned"),
)


def logic_solver(name: str) -> Tag | None:
    return Tag("", name, normalise(name)) if name else None


def figure(typed: float | None, source: str, entry: Entry | None) -> tuple[float | None, str]:
    """A typed figure wins over the library's. Returns the figure and its source in words."""
    if typed is None and entry:
        return entry.value, f"Library, “{entry.name}”: {entry.source}"
    return typed, source or NO_SOURCE


class Equipment:
    """Some layers, functions and tags by their ids, with the functions and tags that they are made of.

    `tags` can also read those of `texts`.
    """

    def __init__(
        self,
        plant: Plant,
        library: Mapping[str, Entry],
        layers: QuerySet[Any],
        functions: Iterable[str] = (),
        items: Iterable[str] = (),
        texts: Iterable[str] = (),
    ) -> None:
        layer_rows = list(read(layers, _LAYER_IDS, _LAYER_COLUMNS))
        self._may_be = _settle_functions(plant, layer_rows)
        wanted = set(functions).union((row[2] for row in layer_rows), *self._may_be.values())
        function_rows = _function_rows(plant, wanted)
        self.tags = Tags(
            plant,
            set(items).union(*(row[3] for row in [*layer_rows, *function_rows]), *(row[4] or () for row in layer_rows)),
            [*texts, *(row[5] for row in layer_rows), *(row[1] for row in function_rows)],
        )
        self.functions = {
            pk: Function(
                pk, name, state, self.tags.listed(own), logic_solver(solver), interval, self.tags.of_function(name)
            )
            for pk, name, state, own, solver, interval in function_rows
        }
        self.layers = {pk: self._layer(pk, library.get(entry), *rest) for pk, entry, *rest in layer_rows}

    def _layer(self, pk: str, entry: Entry | None, key: str | None, *columns: Any) -> Layer:
        """A layer has the tags of its HAZOP safeguard and of its function too, and is no more installed than that."""
        items, safeguard_items, name, kind, state, pfd, source, solver_name, acts, outside, minutes, *texts = columns
        operator, feature, interval_h, commissioned = texts
        solver, named = logic_solver(solver_name), self.tags.of_layer(name)
        if function := self.functions.get(key or ""):
            state = min(state, function.state, key=_STATES.index)
            items, solver = items + [tag.id for tag in function.tags], function.logic_solver or solver
            named = tuple(dict.fromkeys((*self.tags.of_function(name), *function.named)))
        before = acts == "before" if acts else LAYER_KINDS[kind].acts_before
        tags = self.tags.listed(items + (safeguard_items or []))
        pfd, source = figure(pfd, source, entry)
        return Layer(
            *(pk, name, kind, pfd, source, state, before, tags, solver, key),
            *(outside, minutes, operator, feature, named, self._may_be.get(pk, ()), interval_h, commissioned),
        )


def _settle_functions(plant: Plant, layer_rows: list[list[Any]]) -> dict[str, tuple[str, ...]]:
    """A layer with a function's name is that function. Returns the functions of the names that leave a doubt."""
    if not layer_rows:
        return {}
    names, unclear = function_names(plant), {}
    for row in layer_rows:
        pk, _, linked, _, _, name, kind, *_ = row
        meant = names.meant_by(name, kind)
        if len(meant) == 1 and not linked:
            row[2] = meant[0]
        elif meant and linked not in meant:
            unclear[pk] = meant
    return unclear


def _function_rows(plant: Plant, ids: set[str]) -> list[list[Any]]:
    """Each function's id, name, state, items, logic solver and test interval, with what its design adds."""
    if not any(ids):
        return []
    intervals = {str(pk): years for supply in hooks.test_intervals for pk, years in supply(plant).items()}
    designs = {str(pk): design for supply in hooks.function_equipment for pk, design in supply(plant).items()}
    rows = []
    columns = ("name", "state", "items", "logic_solver")
    for pk, name, state, items, solver in read(among(SafetyFunction, plant, ids), ("id",), columns):
        if pk in ids:
            designed_items, designed_solver = designs.get(pk, ([], ""))
            rows.append([pk, name, state, [*items, *designed_items], designed_solver or solver, intervals.get(pk)])
    return rows
