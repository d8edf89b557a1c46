"""A LOPA as plain data. Live pages, a what-if, a frozen revision and drift all calculate from these."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from safetycalc.bands import Boundary
from safetycalc.lopa.library import best_pfds

View = Literal["installed", "proposed"]
INCOMPLETE = "incomplete"
NO_SOURCE = "Typed, with no source given"


@dataclass(frozen=True, slots=True)
class Tag:
    """A tagged item. `key` and `loop` are normalised, so that equal means the same. If unregistered, it has no id."""

    id: str
    name: str
    key: str
    loop: str = ""


@dataclass(frozen=True, slots=True)
class Layer:
    """A layer as one cause credits it. `function` is set when the layer is another safety function.

    `tags` are linked to it, and `named` stand in its name. `may_be` holds other functions that its name points to.
    """

    id: str
    name: str
    kind: str
    pfd: float | None
    source: str = ""
    state: str = "installed"
    acts_before: bool = False
    tags: tuple[Tag, ...] = ()
    logic_solver: Tag | None = None
    function: str | None = None
    outside_control_system: bool = False
    response_minutes: float | None = None
    operator: str = ""
    feature: str = ""
    named: tuple[Tag, ...] = ()
    may_be: tuple[str, ...] = ()
    test_interval_h: float | None = None
    commissioned: date | None = None


@dataclass(frozen=True, slots=True)
class Record:
    """What the maintenance record says of a cause's tag, judged against the frequency that the team assumed."""

    failures: int
    years: float
    live_per_year: float
    disagrees: bool


@dataclass(frozen=True, slots=True)
class Cause:
    """An initiating cause with its own layers, in the order in which they act.

    `frequency_per_year` is the figure in use. It differs from `assumed_per_year` when `basis` is `record` or
    `inspection`. Causes with the same `event` are one event, and demand a function once.
    `named` are the tags in its words. With none linked, `tag` is the first of them that is registered.
    """

    id: str
    text: str
    frequency_per_year: float | None
    layers: tuple[Layer, ...] = ()
    kind: str = "other"
    source: str = ""
    tag: Tag | None = None
    logic_solver: Tag | None = None
    operator: str = ""
    basis: str = "assumed"
    assumed_per_year: float | None = None
    record: Record | None = None
    event: str | None = None
    named: tuple[Tag, ...] = ()
    tag_from_words: bool = False
    # No kind is chosen, and the words suggest none.
    kind_unknown: bool = False
    # Its tag has failures on record, but no start of observation to make a rate from.
    failures_without_rate: bool = False


@dataclass(frozen=True, slots=True)
class Modifier:
    """A probability that applies to one cause or all, and to one receptor or all."""

    id: str
    name: str
    kind: str
    value: float | None
    source: str = ""
    cause: str | None = None
    receptor: str = ""


@dataclass(frozen=True, slots=True)
class Receptor:
    """`criteria_per_year` is the most that the criteria are known to allow, where a figure is `typed` in its place."""

    name: str
    tolerable_per_year: float | None
    severity: str = ""
    source: str = ""
    typed: bool = False
    criteria_per_year: float | None = None


@dataclass(frozen=True, slots=True)
class Scenario:
    """One consequence. `function` is the safety function that it sizes, and `event` what it ends in, if named."""

    id: str
    title: str
    receptors: tuple[Receptor, ...]
    causes: tuple[Cause, ...]
    modifiers: tuple[Modifier, ...] = ()
    function: str | None = None
    study: str = ""
    event: str = ""


@dataclass(frozen=True, slots=True)
class Achieved:
    """What a SIF's design gives the scenarios that size it. In high demand `pfd` is the share of demands let through.

    `meets_target` is None while it cannot be verified. `why` says what is lacking or falls short.
    """

    pfd: float | None
    meets_target: bool | None
    why: str = ""
    high_demand: bool = False


@dataclass(frozen=True, slots=True)
class Function:
    """`reached_pfd` is the best that its design lets a layer claim, and `limit` says what holds it there.

    Like `achieved`, they are worked out only for the scenarios that are being looked at.
    """

    id: str
    name: str
    state: str = "installed"
    tags: tuple[Tag, ...] = ()
    logic_solver: Tag | None = None
    test_interval_years: float | None = None
    named: tuple[Tag, ...] = ()
    reached_pfd: float | None = None
    limit: str = ""
    achieved: Achieved | None = None


@dataclass(frozen=True, slots=True)
class HazopRow:
    """A HAZOP row whose ranking sends it to LOPA."""

    id: str
    study: str
    text: str
    rank: str


@dataclass(frozen=True, slots=True)
class LopaData:
    scenarios: tuple[Scenario, ...]
    functions: dict[str, Function] = field(default_factory=dict)
    boundary: Boundary = "up"
    best_pfd: dict[str, float] = field(default_factory=best_pfds)
    rows_without_lopa: tuple[HazopRow, ...] = ()
