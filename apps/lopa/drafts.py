"""Whole scenarios to be added at once, as an import or an example has them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from apps.core.models import Row

Reference = Row | UUID | str | None


@dataclass(frozen=True, eq=False)
class LayerDraft:
    """One draft that is given to several causes makes one shared layer, and so do drafts of one HAZOP safeguard."""

    name: str
    pfd: float | None
    kind: str = ""
    items: Sequence[Reference] = ()
    safeguard: Reference = None
    function: Reference = None
    state: str = "installed"
    source: str = ""
    # Any other fields of a layer.
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ModifierDraft:
    name: str
    value: float | None
    kind: str = ""
    receptor: str = ""
    reason: str = ""


@dataclass(frozen=True)
class CauseDraft:
    text: str
    frequency_per_year: float | None
    item: Reference = None
    layers: Sequence[LayerDraft] = ()
    modifiers: Sequence[ModifierDraft] = ()
    kind: str = ""
    source: str = ""
    basis: str = "assumed"
    consequence: Reference = None


@dataclass(frozen=True)
class ScenarioDraft:
    """`tolerable` and `severity` are by receptor. `consequence` is the HAZOP row behind the first cause."""

    title: str
    causes: Sequence[CauseDraft] = ()
    modifiers: Sequence[ModifierDraft] = ()
    tolerable: Mapping[str, float | None] = field(default_factory=dict)
    severity: Mapping[str, str] = field(default_factory=dict)
    node: Reference = None
    function: Reference = None
    consequence: Reference = None
    fuzzy_severity: float | None = None
    notes: str = ""
    id: UUID | None = None
