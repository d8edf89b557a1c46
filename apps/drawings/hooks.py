"""What higher apps add to a drawing. They fill these in their `plugins.py`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from uuid import UUID

from apps.core.hooks import Hook
from apps.core.models import Plant
from apps.studies.models import Study


@dataclass(frozen=True)
class Shade:
    """One entry of an overlay's legend. `letter` is drawn on the tag, so that colour is never the only sign."""

    letter: str
    label: str
    colour: str


@dataclass(frozen=True)
class Shading:
    legend: Sequence[Shade]
    # By the id of a tagged item. An item that is left out is not coloured.
    items: Mapping[UUID, Shade]
    # What the colours rest on, and what an uncoloured tag means.
    note: str


@dataclass(frozen=True)
class Overlay:
    """A way to colour a sheet's tags. `shade` gets the study that the sheet is open in, if any."""

    name: str
    label: str
    shade: Callable[[Plant, Study | None], Shading]


overlays: Hook[Overlay] = Hook()
