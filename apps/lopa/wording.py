"""Results in a few words, the same on pages, in differences, in drift and in reports."""

from apps.core.numbers import format_number
from safetycalc.lopa.functions import Target


def outcome(band: str, rrf: float | None) -> str:
    return band if rrf is None else f"{band} (RRF {format_number(rrf)})"


def per_year(frequency: float | None) -> str:
    return "no frequency" if frequency is None else f"{format_number(frequency)} a year"


def target_outcome(target: Target) -> str:
    if target.mode == "high" and target.max_pfh:
        return f"{target.band} in high demand (at most {format_number(target.max_pfh)} an hour)"
    return outcome(target.band, target.rrf)
