"""What a check reports, and how to take the doubtful credit out of a scenario."""

from dataclasses import dataclass, replace

from safetycalc.lopa.data import Cause, Layer, Scenario
from safetycalc.lopa.scenario import counted_layers


@dataclass(frozen=True, slots=True)
class Doubt:
    """`subjects` are the ids that it is about, `facts` the inputs behind it, `without` the scenario put right.

    Stored acceptances rest on `facts`, so a further input goes into `more_facts`.
    """

    code: str
    subjects: tuple[str, ...]
    message: str
    facts: tuple[object, ...]
    without: Scenario | None
    more_facts: tuple[object, ...] = ()
    strict: bool = False


Credits = list[tuple[Cause, list[Layer]]]


def credits_of(scenario: Scenario) -> Credits:
    """Each cause with the layers, installed or proposed, that claim anything against it."""
    return [
        (cause, [layer for layer in counted_layers(scenario, cause, "proposed") if layer.pfd != 1])
        for cause in scenario.causes
    ]


def under(value: float | None, limit: float) -> bool:
    """Whether a figure is below a limit by more than rounding."""
    return value is not None and value < limit * (1 - 1e-9)


def weakest_first(layers: list[Layer]) -> list[Layer]:
    """Of equal layers, the one that acts last comes first."""
    return sorted(layers, key=lambda layer: 1 if layer.pfd is None else layer.pfd)[::-1]


def with_cause(scenario: Scenario, changed: Cause) -> Scenario:
    return replace(scenario, causes=tuple(changed if cause.id == changed.id else cause for cause in scenario.causes))


def dropping(scenario: Scenario, cause: Cause, layers: list[Layer]) -> Scenario:
    return with_cause(scenario, replace(cause, layers=tuple(layer for layer in cause.layers if layer not in layers)))
