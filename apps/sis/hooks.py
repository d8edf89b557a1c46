"""What SIFs and the proof-test schedule take from the apps above them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.http import HttpRequest

from apps.core.hooks import Hook, Panel
from apps.core.models import Plant
from apps.sis.data import FunctionData
from apps.sis.verification import Assessed, Outcome


class Tested(NamedTuple):
    """A barrier as far as its tests go. A SIF with a design has `function`; any other has one interval for its tags."""

    id: str
    name: str
    layer_ids: tuple[str, ...] = ()
    # By the item's id.
    tags: Mapping[str, str] = {}
    interval_h: float | None = None
    commissioned: date | None = None
    claimed_pfd: float | None = None
    function: FunctionData | None = None
    design: Outcome | None = None


# The barriers of the approved studies in force, as they were approved.
approved_barriers: Hook[Callable[[Plant], Iterable[Tested]]] = Hook()
# By a SIF's id, what degrades it that its own live figure leaves out, such as a long bypass that is over.
degraded_in_service: Hook[Callable[[Plant], Mapping[str, str]]] = Hook()
function_panels: Hook[Callable[[HttpRequest, Assessed], Panel | None]] = Hook()
