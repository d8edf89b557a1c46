"""A scenario's frequency after each layer in turn."""

from dataclasses import replace

from safetycalc.lopa.data import Layer, Scenario, View
from safetycalc.lopa.kinds import LAYER_KINDS
from safetycalc.lopa.scenario import cause_frequency

_PLACES = {kind: place for place, kind in enumerate(LAYER_KINDS)}


def acting_order(layer: Layer) -> tuple[bool, int, str]:
    return not layer.acts_before, _PLACES.get(layer.kind, 0), layer.id


def layers_of(scenario: Scenario) -> list[Layer]:
    """Each layer that any cause credits, once, in the order in which they act."""
    return sorted({layer.id: layer for cause in scenario.causes for layer in cause.layers}.values(), key=acting_order)


def staircase(scenario: Scenario, receptor: str, view: View = "installed") -> list[float]:
    """The sum over a complete scenario's causes: unmitigated, after each of `layers_of`, and after each modifier."""
    order = [layer.id for layer in layers_of(scenario)]
    totals = []
    for passed in range(len(order) + len(scenario.modifiers) + 1):
        so_far = replace(scenario, modifiers=scenario.modifiers[: max(passed - len(order), 0)])
        causes = (
            replace(cause, layers=tuple(layer for layer in cause.layers if layer.id in order[:passed]))
            for cause in scenario.causes
        )
        totals.append(sum(cause_frequency(so_far, cause, view, receptor) or 0 for cause in causes))
    return totals
