"""What LOPA takes from the apps above it. Ids are text."""

from collections.abc import Callable, Mapping, Sequence

from apps.core.hooks import Hook, Panel
from apps.core.models import Plant
from apps.lopa.live import Live
from safetycalc.lopa.data import Achieved, LopaData, Scenario
from safetycalc.lopa.functions import Target

# Called with a request and a layer, for its page.
layer_panels: Hook[Callable[..., Panel | None]] = Hook()
# Each function's longest proof-test interval, in years.
test_intervals: Hook[Callable[[Plant], Mapping[str, float]]] = Hook()
# For those of the items that have one: the probability of failure per year, and its source in words.
failure_probabilities: Hook[Callable[[Plant, set[str]], Mapping[str, tuple[float, str]]]] = Hook()
# What each function's design is made of: the ids of its sensors and final elements, and its logic solver's tag.
function_equipment: Hook[Callable[[Plant], Mapping[str, tuple[list[str], str]]]] = Hook()
# For those of the functions whose design is complete: the PFD that it reaches, and the part of its verdict that holds
# it there, if that is not the probability.
reached_pfds: Hook[Callable[[Plant, set[str]], Mapping[str, tuple[float, str]]]] = Hook()
# Each function's status against the target given for it: `passes`, `fails`, or another word if it has no verdict.
verdicts: Hook[Callable[[Plant, Mapping[str, Target]], Mapping[str, str]]] = Hook()
# What each function's design achieves against its target, which is worked out when asked for. No record is read.
achieved: Hook[Callable[[Plant, set[str], Callable[[str], Target]], Mapping[str, Achieved]]] = Hook()
# What the records say of some scenarios of a draft, among which are all that end in their events.
live_risk: Hook[Callable[[Plant, LopaData, Sequence[Scenario]], Live]] = Hook()
# For each of the functions, the rows of its design, with the fields that a check reads of them by the check's code.
design_inputs: Hook[Callable[[Plant, set[str]], Mapping[str, Mapping[str, Mapping[str, tuple[str, ...]]]]]] = Hook()
