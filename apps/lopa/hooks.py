"""What LOPA takes from the apps above it. Ids are text."""

from collections.abc import Callable, Mapping

from apps.core.hooks import Hook
from apps.core.models import Plant

# Each function's longest proof-test interval, in years.
test_intervals: Hook[Callable[[Plant], Mapping[str, float]]] = Hook()
# For those of the items that have one: the probability of failure per year, and its source in words.
failure_probabilities: Hook[Callable[[Plant, set[str]], Mapping[str, tuple[float, str]]]] = Hook()
# What each function's design is made of: the ids of its sensors and final elements, and its logic solver's tag.
function_equipment: Hook[Callable[[Plant], Mapping[str, tuple[list[str], str]]]] = Hook()
