"""A LOPA as hazards: each harm with its causes, and the barriers that stand between them."""

import hashlib
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from safetycalc.base import HOURS_PER_YEAR
from safetycalc.lopa.data import Cause, Function, Layer, LopaData, Modifier, Scenario, View
from safetycalc.lopa.kinds import LAYERS_AFTER_THE_EVENT
from safetycalc.lopa.scenario import assess, counted_layers, counted_modifiers


@dataclass(frozen=True, slots=True)
class Credit:
    """One barrier against one cause. With no `layer` it is the SIF that the scenario sizes, which claims no PFD.

    `barrier` is a SIF's id, whether that is sized or credited as a layer, and else the layer's.
    """

    barrier: str
    layer: Layer | None
    function: Function | None

    @property
    def kind(self) -> Literal["ipl", "sif"]:
        return "sif" if self.function else "ipl"

    @property
    def name(self) -> str:
        return self.function.name if self.function else self.layer.name if self.layer else ""

    @property
    def state(self) -> str:
        return self.layer.state if self.layer else self.function.state if self.function else ""

    @property
    def claimed_pfd(self) -> float | None:
        """Against this cause. Another cause may claim another figure for the same barrier."""
        return self.layer.pfd if self.layer else None

    @property
    def after_event(self) -> bool:
        """Whether it limits the harm, where the others prevent the event."""
        return self.layer is not None and self.layer.kind in LAYERS_AFTER_THE_EVENT


@dataclass(frozen=True, slots=True)
class Path:
    """One cause's way to the harm, with its credits in the order in which they act.

    `weight` is the hazard's tolerable frequency over that of this path's scenario: 1, but for the milder scenarios of
    an event. It makes f / tolerable the sum of the scenarios' own ratios, as a SIF's target is.
    """

    scenario: Scenario
    cause: Cause
    credits: tuple[Credit, ...]
    modifiers: tuple[Modifier, ...]
    weight: float = 1.0

    @property
    def unguarded_per_year(self) -> float:
        """frequency × Π modifiers × weight, for a path of a complete hazard."""
        factors = (self.cause.frequency_per_year, *(each.value for each in self.modifiers), self.weight)
        return math.prod(math.nan if factor is None else factor for factor in factors)


@dataclass(frozen=True, slots=True)
class Hazard:
    """One receptor of a scenario, or of all those in a study that end in the same event.

    `key` is the same in every revision. While `missing` names anything, the hazard has no frequency.
    """

    key: str
    title: str
    receptor: str
    tolerable_per_year: float | None
    scenarios: tuple[Scenario, ...]
    paths: tuple[Path, ...]
    missing: tuple[str, ...] = ()

    def frequency(self, pfd_of: Callable[[Credit], float]) -> float:
        """f = Σ over causes (frequency × Π PFDs of its barriers × Π modifiers), per year."""
        return sum(path.unguarded_per_year * math.prod(map(pfd_of, path.credits)) for path in self.paths)


def hazards(data: LopaData, study: str | None = None, view: View = "installed") -> list[Hazard]:
    """The hazards of one study's scenarios, or of all. A snapshot's data also holds other studies' scenarios.

    The SIF that a scenario sizes is among its credits even while it is proposed, and not once it is removed.

    >>> from safetycalc.lopa.data import Receptor
    >>> way = lambda key: Scenario(key, key, (Receptor("people", 1e-4),), (Cause(key, key, 6e-5),), event="V-1 bursts")
    >>> (hazard,) = hazards(LopaData((way("Overfill"), way("Fire"))))
    >>> hazard.title, round(hazard.frequency(lambda credit: 1) / hazard.tolerable_per_year, 3)
    ('V-1 bursts', 1.2)
    """
    own = (each for each in data.scenarios if study in (None, each.study))
    return [hazard for group in by_event(own) for hazard in hazards_of(data, group, view)]


@lru_cache(maxsize=4096)
def event_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing or punctuation.

    >>> event_key("V-101 bursts") == event_key("v101  Bursts."), event_key("T-1.1 leaks") == event_key("T-11 leaks")
    (True, False)
    """
    return " ".join(re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", name).casefold())) or name.strip()


def group_key(scenario: Scenario) -> str:
    """The same for the scenarios of a study that end in one event."""
    event = event_key(scenario.event)
    return hashlib.sha256(repr((scenario.study, event)).encode()).hexdigest()[:24] if event else scenario.id


def by_event(scenarios: Iterable[Scenario]) -> list[list[Scenario]]:
    """In the order of their first scenarios. One that names no event stands alone."""
    groups: dict[str, list[Scenario]] = {}
    for scenario in scenarios:
        groups.setdefault(group_key(scenario), []).append(scenario)
    return list(groups.values())


def events_of(data: LopaData, scenarios: Iterable[Scenario] | None = None) -> list[list[Scenario]]:
    """The events that several scenarios end in, each as those scenarios. With `scenarios`, only their events."""
    groups = [group for group in by_event(each for each in data.scenarios if each.event) if len(group) > 1]
    if scenarios is None or not groups:
        return groups
    wanted = {group_key(each) for each in scenarios if each.event}
    return [group for group in groups if group_key(group[0]) in wanted]


def hazards_of(data: LopaData, group: Sequence[Scenario], view: View = "installed") -> list[Hazard]:
    """A hazard for each receptor of these scenarios, taken together. With no receptor, one for people."""
    key, title = group_key(group[0]), group[0].event or group[0].title
    missing = tuple(
        f"{lack} in “{scenario.title}”" if len(group) > 1 else lack
        for scenario in group
        for lack in assess(scenario, data.boundary, view).missing
    )
    harmed: dict[str, list[tuple[Scenario, float | None]]] = {}
    for scenario in group:
        for name, limit in [(each.name, each.tolerable_per_year) for each in scenario.receptors] or [("people", None)]:
            harmed.setdefault(name, []).append((scenario, limit))
    found = []
    for receptor, members in harmed.items():
        strictest = min((limit for _, limit in members if limit), default=None)
        paths = tuple(
            Path(
                scenario,
                cause,
                _credits(data, scenario, cause, view, receptor),
                tuple(counted_modifiers(scenario, cause, receptor)),
                strictest / limit if strictest and limit else 1.0,
            )
            for scenario, limit in members
            for cause in scenario.causes
        )
        scenarios = tuple(scenario for scenario, _ in members)
        found.append(Hazard(f"{key}:{receptor}", title, receptor, strictest, scenarios, paths, missing))
    return found


def _credits(data: LopaData, scenario: Scenario, cause: Cause, view: View, receptor: str) -> tuple[Credit, ...]:
    layers = counted_layers(scenario, cause, view, receptor)
    credits = [Credit(each.function or each.id, each, data.functions.get(each.function or "")) for each in layers]
    sized = data.functions.get(scenario.function or "")
    if sized and sized.state != "removed":
        credits.insert(sum(each.acts_before for each in layers), Credit(sized.id, None, sized))
    return tuple(credits)


def share_let_through(pfh: float, demands_per_year: float) -> float:
    """What stands in for the PFD of a SIF in high demand: its hazard rate, PFH × 8760, over its demand rate.

    Like the SIF's verdict, it takes no credit for proof tests.

    >>> round(share_let_through(1e-7, 4), 7), share_let_through(1e-3, 2)
    (0.000219, 1.0)
    """
    return min(1.0, pfh * HOURS_PER_YEAR / demands_per_year) if demands_per_year else 1.0
