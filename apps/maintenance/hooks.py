"""What maintenance needs from higher apps."""

from collections.abc import Callable, Iterable
from typing import Protocol

from apps.core.access import Actor
from apps.core.hooks import Hook
from apps.core.models import Plant
from apps.plants.models import Item


class AddDeviation(Protocol):
    def __call__(
        self, actor: Actor, item: Item, *, guideword: str, parameter: str, evidence: str, evidence_url: str
    ) -> str:
        """Add the deviation to the study of the item's node and return its address, or raise `Invalid`."""


add_deviation: Hook[AddDeviation] = Hook()
# The ids of the items that a permit allows to be bypassed at this moment.
permitted_items: Hook[Callable[[Plant], Iterable[str]]] = Hook()
