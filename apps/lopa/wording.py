"""Results in a few words, the same on pages, in differences, in drift and in reports."""

from apps.core.numbers import format_number
from safetycalc.lopa.closure import Closure, State, is_tolerable
from safetycalc.lopa.data import Layer, Scenario
from safetycalc.lopa.functions import Target

_CLOSURES: dict[State, tuple[str, str]] = {
    "incomplete": ("Incomplete", "warn"),
    "open": ("Gap open", "danger"),
    "short": ("{sif} misses its target", "danger"),
    "unverified": ("{sif} cannot be verified yet", "warn"),
    "proposed": ("Closed once {sif} is installed", "info"),
    "closed": ("Closed by {sif}", "ok"),
    "tolerable": ("Tolerable with its IPLs", "ok"),
}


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


def times_tmel(ratio: float | None) -> str:
    return "unknown" if ratio is None else f"{ratio_text(ratio)} × TMEL"


def ratio_text(ratio: float | None) -> str:
    """Two digits, but enough to tell a figure that is just over 1 from 1.

    >>> [ratio_text(each) for each in (0.4321, 0.1 * 0.1 * 0.1 / 1e-3, 1.0021, 12.3)]
    ['0.43', '1', '1.002', '12']
    """
    shown = (format_number(ratio, digits) for digits in range(2, 11))
    return next((each for each in shown if each != "1" or is_tolerable(ratio or 0)), "1")


def short_ratio(ratio: float | None) -> str:
    """For a narrow cell.

    >>> [short_ratio(each) for each in (0.0004, 0.067, 42, 12345)]
    ['<0.01', '0.067', '42', '1.2e4']
    """
    if ratio is not None and ratio >= 1000:
        return f"{ratio:.2g}".replace("e+0", "e").replace("e+", "e")
    return "<0.01" if ratio is not None and ratio < 0.01 else ratio_text(ratio)


def closure_text(closure: Closure) -> str:
    return _CLOSURES[closure.state][0].format(sif=closure.sif)


def closure_tone(closure: Closure) -> str:
    """The class of its badge."""
    return _CLOSURES[closure.state][1]


def unwatched_text(share: float) -> str:
    return f"{max(round(100 * share), 1)} % of its protection is unwatched" if share else ""
