"""Results in a few words, the same on pages, in differences, in drift and in reports."""

from apps.core.numbers import format_number
from safetycalc.lopa.data import Layer, Scenario
from safetycalc.lopa.functions import Target


def outcome(band: str, rrf: float | None) -> str:
    return band if rrf is None else f"{band} (RRF {format_number(rrf)})"


def per_year(frequency: float | None) -> str:
    return "no frequency" if frequency is None else f"{format_number(frequency)} a year"


def why_idle(scenario: Scenario, layer: Layer) -> str:
    """Why a layer earns nothing in the result as installed, or nothing if it counts."""
    if layer.function and layer.function == scenario.function:
        return "being sized"
    return "" if layer.state == "installed" else layer.state


def target_outcome(target: Target) -> str:
    if target.mode == "high" and target.max_pfh:
        return f"{target.band} in high demand (at most {format_number(target.max_pfh)} an hour)"
    return outcome(target.band, target.rrf)
