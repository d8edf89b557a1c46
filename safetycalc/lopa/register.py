"""Which scenarios lean on each layer, and what they would be without it."""

from collections.abc import Collection
from dataclasses import dataclass

from safetycalc.lopa.data import LopaData, Scenario
from safetycalc.lopa.scenario import Assessment, assess, counted_layers, with_layers


@dataclass(frozen=True, slots=True)
class Reliance:
    scenario: Scenario
    today: Assessment
    bypassed: Assessment


def reliance(data: LopaData, layers: Collection[str] | None = None) -> dict[str, list[Reliance]]:
    """For each layer (or these alone) the scenarios that credit it, as installed and with the layer bypassed."""
    found: dict[str, list[Reliance]] = {}
    for scenario in data.scenarios:
        credited = {layer.id for cause in scenario.causes for layer in counted_layers(scenario, cause, "proposed")}
        for key in credited if layers is None else credited.intersection(layers):
            before, after = assess(scenario, data.boundary), assess(_without(scenario, key), data.boundary)
            found.setdefault(key, []).append(Reliance(scenario, before, after))
    return found


def _without(scenario: Scenario, key: str) -> Scenario:
    return with_layers(scenario, lambda _, layer: None if layer.id == key else layer)
