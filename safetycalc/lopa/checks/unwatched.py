"""Credits that no record can ever contradict."""

from safetycalc.bands import BELOW_SIL_1, TOLERABLE
from safetycalc.lopa.data import Layer, LopaData, Scenario
from safetycalc.lopa.scenario import assess, counted_layers, with_layers

_LEFT = {TOLERABLE: "stay tolerable", BELOW_SIL_1: "have a gap, though one below SIL 1"}


def unwatched_layers(scenario: Scenario, data: LopaData) -> tuple[dict[str, str], str]:
    """What each installed IPL lacks, by its id, and that in words."""
    counted = (layer for cause in scenario.causes for layer in counted_layers(scenario, cause))
    installed = {layer.id: layer for layer in counted if layer.pfd != 1}
    lacking = {key: lack for key, layer in installed.items() if (lack := _lack(layer, data))}
    if not lacking:
        return {}, ""
    said = "; ".join(f"“{installed[key].name}” has no {lack}" for key, lack in lacking.items())
    them = "them" if len(lacking) > 1 else "it"
    message = f"{said}. So no record can contradict {them}."
    without = assess(with_layers(scenario, lambda _, layer: None if layer.id in lacking else layer), data.boundary)
    if not without.missing:
        message += f" Without {them} the scenario would {_LEFT.get(without.band, f'need {without.band}')}."
    return lacking, message


def _lack(layer: Layer, data: LopaData) -> str:
    function = data.functions.get(layer.function or "")
    tested = function.test_interval_years if function else layer.test_interval_h
    if any(tag.id for tag in (*layer.tags, *layer.named)):
        return "" if tested else "test interval"
    return "registered tag" if tested else "registered tag or test interval"
