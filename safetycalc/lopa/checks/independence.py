"""Layers that fail together with the cause, with each other, or with the function being sized."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from safetycalc.lopa.checks.doubt import Credits, Doubt, dropping, weakest_first
from safetycalc.lopa.data import Cause, Function, Layer, Scenario, Tag

Parts = dict[tuple[str, str], str]


def not_independent(scenario: Scenario, credits: Credits, function: Function | None) -> Iterator[Doubt]:
    sized = _parts(function.tags, function.logic_solver) if function else {}
    for cause, layers in credits:
        failing = _parts([cause.tag] if cause.tag else [], cause.logic_solver)
        if function and (shared := _shared(sized, failing)):
            message = (
                f"{function.name}, the function being sized, shares {_words(shared)} with the cause “{cause.text}”, "
                "so it may be down when it is needed, whatever its SIL."
            )
            yield Doubt("not-independent", (cause.id, function.id), message, tuple(shared), None)
        known = [(layer, parts) for layer in layers if (parts := _layer_parts(layer))]
        for layer, parts in known:
            if shared := _shared(parts, failing):
                yield _doubt(scenario, cause, layer, cause.id, f"the cause “{cause.text}”", shared)
            if function and (shared := _shared(parts, sized)):
                yield _doubt(scenario, cause, layer, function.id, f"{function.name}, the function being sized", shared)
        for (first, first_parts), (second, second_parts) in combinations(known, 2):
            if shared := _shared(first_parts, second_parts):
                weaker, stronger = weakest_first([first, second])
                yield _doubt(scenario, cause, weaker, stronger.id, f"the layer “{stronger.name}”", shared)


def _doubt(scenario: Scenario, cause: Cause, layer: Layer, other: str, other_name: str, shared: Parts) -> Doubt:
    message = f"“{layer.name}” shares {_words(shared)} with {other_name}. One failure takes out both."
    subjects = (cause.id, layer.id, other)
    return Doubt("not-independent", subjects, message, (*shared, layer.pfd), dropping(scenario, cause, [layer]))


def _layer_parts(layer: Layer) -> Parts:
    parts = _parts(layer.tags, layer.logic_solver)
    if layer.function:
        parts["function", layer.function] = "a safety function"
    return parts


def _parts(tags: Iterable[Tag], logic_solver: Tag | None) -> Parts:
    """What something is made of, each part with its name in a sentence. A logic solver is a tag like any other."""
    parts = {}
    for tag in tags:
        parts["tag", tag.key] = f"the tag {tag.name}"
        if tag.loop:
            parts["loop", tag.loop] = f"the control loop of {tag.name}"
    if logic_solver:
        parts["tag", logic_solver.key] = f"the logic solver {logic_solver.name}"
    return parts


def _shared(one: Parts, other: Parts) -> Parts:
    if one.keys().isdisjoint(other):
        return {}
    return {key: other[key] for key in sorted(one.keys() & other.keys())}


def _words(shared: Parts) -> str:
    """A shared tag implies its loop, so name loops only when no tag is shared."""
    return " and ".join([name for (kind, _), name in shared.items() if kind == "tag"] or shared.values())
