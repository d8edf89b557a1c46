"""What higher apps add to a drawing. They fill these in their `plugins.py`."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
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


@dataclass(frozen=True)
class Whereabouts:
    """What to look for on the drawings: tagged items, or failing those a node's marks. The study's come first."""

    item_ids: Collection[UUID | str] = ()
    node_id: UUID | None = None
    study: Study | None = None


overlays: Hook[Overlay] = Hook()
# Called with a row whose page has `{% on_drawings row %}`. Returns None for a kind of row that is not its own.
whereabouts: Hook[Callable[[Any], Whereabouts | None]] = Hook()
