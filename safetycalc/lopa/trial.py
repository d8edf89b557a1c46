"""A scenario with other figures, or one more layer."""

from collections.abc import Mapping
from dataclasses import replace

from safetycalc.lopa.data import Cause, Layer, Scenario
from safetycalc.lopa.scenario import with_layers


def with_values(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """The scenario with a new frequency, PFD or modifier for each id in `values`. A tried layer counts."""

    def layer_with(_: Cause, layer: Layer) -> Layer:
        return replace(layer, pfd=values[layer.id], source="Trial", state="installed") if layer.id in values else layer

    causes = tuple(
        replace(cause, frequency_per_year=values[cause.id], source="Trial") if cause.id in values else cause
        for cause in with_layers(scenario, layer_with).causes
    )
    modifiers = tuple(
        replace(modifier, value=values[modifier.id], source="Trial") if modifier.id in values else modifier
        for modifier in scenario.modifiers
    )
    return replace(scenario, causes=causes, modifiers=modifiers)


def with_further_layer(scenario: Scenario, layer: Layer) -> Scenario:
    """The scenario with one more layer against every cause."""
    return replace(scenario, causes=tuple(replace(cause, layers=(*cause.layers, layer)) for cause in scenario.causes))
