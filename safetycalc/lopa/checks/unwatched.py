"""Credits that no record can ever contradict."""

from collections.abc import Iterator

from safetycalc.bands import TOLERABLE
from safetycalc.lopa.checks.doubt import Credits, Doubt
from safetycalc.lopa.data import Layer, LopaData, Scenario
from safetycalc.lopa.scenario import assess, with_layers


def unwatched_layers(scenario: Scenario, credits: Credits, data: LopaData) -> Iterator[Doubt]:
    """One for all of a scenario's installed IPLs. Their credit is unproven, not wrong, so it moves no band."""
    installed = {layer.id: layer for _, layers in credits for layer in layers if layer.state == "installed"}
    lacking = {key: lack for key, layer in installed.items() if (lack := _lack(layer, data))}
    if not lacking:
        return
    said = "; ".join(f"“{installed[key].name}” has no {lack}" for key, lack in lacking.items())
    them = "them" if len(lacking) > 1 else "it"
    message = f"{said}. So no record can contradict {them}."
    without = assess(with_layers(scenario, lambda _, layer: None if layer.id in lacking else layer), data.boundary)
    if not without.missing:
        left = "stay tolerable" if without.band == TOLERABLE else f"need {without.band}"
        message += f" Without {them} the scenario would {left}."
    yield Doubt("unwatched", tuple(lacking), message, tuple(lacking.values()), None, strict=True)


def _lack(layer: Layer, data: LopaData) -> str:
    function = data.functions.get(layer.function or "")
    tagged = any(tag.id for tag in (*layer.tags, *layer.named))
    tested = function.test_interval_years if function else layer.test_interval_h
    return " or ".join(name for name, has in (("registered tag", tagged), ("test interval", tested)) if not has)
