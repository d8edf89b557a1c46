"""Which scenarios lean on each layer, and what they would be without it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from safetycalc.lopa.data import LopaData, Scenario
from safetycalc.lopa.scenario import Assessment, assess, counted_layers, with_layers


@dataclass(frozen=True, slots=True)
class Reliance:
    scenario: Scenario
    today: Assessment
    bypassed: Assessment


def reliance(data: LopaData, layers: Mapping[str, Collection[str]]) -> dict[str, list[Reliance]]:
    """For each layer, the scenarios that credit it, as installed and with it bypassed.

    `layers` gives for each layer's id the ids that go out of service with it: its own, and its twins'.
    """
    found: dict[str, list[Reliance]] = {}
    for scenario in data.scenarios:
        credited = {layer.id for cause in scenario.causes for layer in counted_layers(scenario, cause, "proposed")}
        for key, out in layers.items():
            if not credited.isdisjoint(out):
                before, after = assess(scenario, data.boundary), assess(_without(scenario, out), data.boundary)
                found.setdefault(key, []).append(Reliance(scenario, before, after))
    return found


def _without(scenario: Scenario, ids: Collection[str]) -> Scenario:
    return with_layers(scenario, lambda _, layer: None if layer.id in ids else layer)
