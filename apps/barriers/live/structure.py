"""What approved studies rely on: their barriers, each once, and the hazards that those guard. No record counts yet."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from apps.core.snapshots import Snapshot
from apps.lopa.snapshot import frozen as frozen_lopa
from apps.sis.data import FunctionData
from apps.sis.records import Pools, items_of
from apps.sis.study.frozen import frozen as frozen_functions
from apps.sis.verification import Outcome
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.lopa import hazards as lopa
from safetycalc.lopa.data import Layer, LopaData, Modifier, Scenario, Tag
from safetycalc.lopa.twins import Identity, identity_of

Kind = Literal["ipl", "sif"]


class Design(NamedTuple):
    """A SIF with its outcome as designed, and the tags whose records count towards its devices' rates."""

    function: FunctionData
    outcome: Outcome
    pools: Pools

    def share(self, pfd: float, pfh: float) -> float:
        """The share of its demands that it lets through, with these figures."""
        demands = self.function.demands_per_year
        return lopa.share_let_through(pfh, demands) if self.function.high_demand and demands else pfd

    @property
    def pfd(self) -> float | None:
        figures = self.outcome.figures
        return self.share(figures.pfd_avg, figures.pfh) if figures else None


@dataclass(frozen=True)
class Source:
    """A study's LOPA and SIFs. With no `study_id`, all of the data's scenarios count."""

    study_id: str | None
    title: str
    data: LopaData
    designs: Mapping[str, Design]


class Fault(NamedTuple):
    """A study that is in force and is not in the picture."""

    study_id: str
    text: str
    url: str


class Use(NamedTuple):
    """A barrier against one cause. `claimed_pfd` is None for the SIF that the scenario sizes.

    Causes may claim different PFDs for one barrier, so PFDs go by `slot`: the barrier's id for its lowest claim.
    """

    barrier_id: str
    slot: str
    claimed_pfd: float | None
    designed_pfd: float | None
    acts_before: bool
    after_event: bool


class Path(NamedTuple):
    """One cause's way to a hazard, with its barriers in the order in which they act.

    An assumed frequency is tested against the failures of `item_id`, which may have refuted it before the approval.
    """

    scenario_id: str
    cause_id: str
    event: str
    text: str
    frequency_per_year: float | None
    uses: tuple[Use, ...]
    modifiers: tuple[Modifier, ...]
    weight: float
    item_id: str | None = None
    refuted_per_year: float | None = None

    @property
    def presence(self) -> float:
        return _product(each.value for each in self.modifiers if each.kind == "presence")

    @property
    def other_factors(self) -> float:
        return self.weight * _product(each.value for each in self.modifiers if each.kind != "presence")


@dataclass(frozen=True, kw_only=True)
class ApprovedHazard:
    """`lacks` is what its scenarios lack. `designed_per_year` is also None while a SIF has no whole design."""

    id: str
    title: str
    receptor: str
    study_id: str
    scenario_ids: tuple[str, ...]
    tolerable_per_year: float | None
    paths: tuple[Path, ...]
    barrier_ids: tuple[str, ...]
    designed_per_year: float | None
    lacks: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class ApprovedBarrier:
    """An IPL or a SIF, however many studies credit it. `claims` holds each slot's claim, and `tags` are by item id.

    `claimed_pfd` is the lowest claim, which for a SIF that a scenario sizes is its design's figure.
    """

    id: str
    name: str
    kind: Kind
    description: str
    tags: Mapping[str, str]
    claimed_pfd: float | None
    claims: Mapping[str, float | None]
    test_interval_h: float | None
    commissioned: date | None
    installed: bool
    design: Design | None
    layer_ids: tuple[str, ...]
    hazard_ids: tuple[str, ...]
    study_ids: tuple[str, ...]

    @property
    def function(self) -> FunctionData | None:
        return self.design.function if self.design else None

    @property
    def is_judged_by_trials(self) -> bool:
        """Any but a SIF with a whole design, whose PFD follows its devices' rates."""
        return not (self.design and self.design.outcome.figures)


@dataclass(frozen=True)
class Structure:
    """`followed` holds the scenarios with a cause whose frequency follows a record or an inspection."""

    barriers: Mapping[str, ApprovedBarrier]
    hazards: Mapping[str, ApprovedHazard]
    studies: Mapping[str, str]
    followed: LopaData
    faults: tuple[Fault, ...]
    # The barrier that each credited layer is, and those that rely on each item.
    barrier_of: Mapping[str, str]
    on_item: Mapping[str, tuple[str, ...]]

    @property
    def item_ids(self) -> set[str]:
        """Those whose records bear on any barrier, or on an assumed frequency."""
        pools = {id(each.design.pools): each.design.pools for each in self.barriers.values() if each.design}
        initiating = (path.item_id for hazard in self.hazards.values() for path in hazard.paths if path.item_id)
        return set(self.on_item).union(initiating, *(items_of((), each) for each in pools.values()))


def source_of(snapshot: Snapshot) -> Source:
    section, subject = frozen_functions(snapshot), snapshot["subject"]
    designs = {each.function.id: Design(each.function, each.design, section.pools) for each in section.functions}
    return Source(subject["id"], subject["title"], frozen_lopa(snapshot["lopa"]), designs)


def structure_of(sources: Iterable[Source], faults: Iterable[Fault] = ()) -> Structure:
    """Give the oldest first: a SIF has the design of the last that holds it."""
    sources = list(sources)
    found = [(source, hazard) for source in sources for hazard in lopa.hazards(source.data, source.study_id)]
    barrier_of = _twins(each.layer for _, hazard in found for path in hazard.paths for each in path.credits)
    gathered: dict[str, _Gathered] = defaultdict(_Gathered)
    for source, hazard in found:
        for path in hazard.paths:
            for credit in path.credits:
                gathered[barrier_of.get(credit.barrier, credit.barrier)].add(credit, hazard, source)
    designs = _sharing_pools(sources)
    barriers = {key: each.barrier(key, designs.get(key)) for key, each in gathered.items()}
    on_item = defaultdict(list)
    for barrier in barriers.values():
        for item in barrier.tags:
            on_item[item].append(barrier.id)
    return Structure(
        barriers=barriers,
        hazards={hazard.key: _hazard(hazard, source, barriers, barrier_of) for source, hazard in found},
        studies={source.study_id: source.title for source in sources if source.study_id},
        followed=_followed(scenario for _, hazard in found for scenario in hazard.scenarios),
        faults=tuple(faults),
        barrier_of=barrier_of,
        on_item={item: tuple(ids) for item, ids in on_item.items()},
    )


def _product(factors: Iterable[float | None]) -> float:
    return math.prod(math.nan if factor is None else factor for factor in factors)


def _twins(credited: Iterable[Layer | None]) -> dict[str, str]:
    """For each layer its SIF, or else the oldest of the layers that are the same device."""
    layers = {layer.id: layer for layer in credited if layer}
    first: dict[Identity | str, str] = {}
    return {
        key: layers[key].function or first.setdefault(identity_of(layers[key]) or key, key) for key in sorted(layers)
    }


def _sharing_pools(sources: Sequence[Source]) -> dict[str, Design]:
    """Each SIF's last design. Studies that agree on their devices share one `pools`, and so each pooled rate."""
    catalogues: list[tuple[dict[str, object], dict[str, Mapping[str, bool]]]] = []
    designs: dict[str, Design] = {}
    for source in sources:
        own = {
            device.id: (device, each.pools.get(device.id, {}))
            for each in source.designs.values()
            for device in each.function.devices
        }
        agreeing = (each for each in catalogues if all(each[0].get(key, own[key]) == own[key] for key in own))
        if (catalogue := next(agreeing, None)) is None:
            catalogues.append(catalogue := ({}, {}))
        catalogue[0].update(own)
        catalogue[1].update({key: pool for key, (_, pool) in own.items()})
        designs |= {key: each._replace(pools=catalogue[1]) for key, each in source.designs.items()}
    return designs


@dataclass
class _Gathered:
    """All that the studies say of one barrier."""

    name: str = ""
    kind: Kind = "ipl"
    installed: bool = False
    sized: bool = False
    tags: dict[str, str] = field(default_factory=dict)
    claims: set[float] = field(default_factory=set)
    intervals_h: set[float] = field(default_factory=set)
    commissioned: date | None = None
    layers: dict[str, None] = field(default_factory=dict)
    hazards: dict[str, None] = field(default_factory=dict)
    studies: dict[str, None] = field(default_factory=dict)
    _seen: set[tuple[str | None, str]] = field(default_factory=set)

    def add(self, credit: lopa.Credit, hazard: lopa.Hazard, source: Source) -> None:
        layer, function, study = credit.layer, credit.function, hazard.scenarios[0].study
        self.hazards[hazard.key] = self.studies[study] = None
        self.sized |= layer is None
        if layer and layer.pfd is not None:
            self.claims.add(layer.pfd)
        if (seen := (source.study_id, layer.id if layer else "")) in self._seen:
            return
        self._seen.add(seen)
        self.name, self.kind = credit.name, credit.kind
        self.installed |= credit.state == "installed"
        if function:
            self._rely_on(*function.tags, *function.named, function.logic_solver)
            if function.test_interval_years:
                self.intervals_h.add(function.test_interval_years * HOURS_PER_YEAR)
        if layer:
            self.layers[layer.id] = None
            self._rely_on(*layer.tags, *layer.named)
            self.intervals_h.update(filter(None, [layer.test_interval_h]))
            self.commissioned = layer.commissioned or self.commissioned

    def _rely_on(self, *tags: Tag | None) -> None:
        self.tags |= {tag.id: tag.name for tag in tags if tag and tag.id}

    def barrier(self, key: str, design: Design | None) -> ApprovedBarrier:
        parts = design.function.parts if design else []
        ordered: list[float | None] = [*[None] * self.sized, *sorted(self.claims)]
        designed = design.pfd if design and self.sized else None
        return ApprovedBarrier(
            id=key,
            name=self.name,
            kind=self.kind,
            description=design.function.title if design else "",
            tags={part.item_id: part.tag for part in parts if part.item_id} | self.tags,
            claimed_pfd=min(self.claims, default=None) if designed is None else designed,
            claims={f"{key}@{place}" if place else key: claim for place, claim in enumerate(ordered or [None])},
            # Every study's claim must hold, so the shortest governs.
            test_interval_h=min(self.intervals_h, default=None),
            commissioned=self.commissioned,
            installed=self.installed,
            design=design,
            layer_ids=tuple(self.layers),
            hazard_ids=tuple(self.hazards),
            study_ids=tuple(self.studies),
        )


def _hazard(
    hazard: lopa.Hazard, source: Source, barriers: Mapping[str, ApprovedBarrier], barrier_of: Mapping[str, str]
) -> ApprovedHazard:
    def use(credit: lopa.Credit) -> Use:
        barrier, layer = barriers[barrier_of.get(credit.barrier, credit.barrier)], credit.layer
        slot = next((slot for slot, claim in barrier.claims.items() if claim == credit.claimed_pfd), barrier.id)
        design = source.designs.get(barrier.id)
        designed = layer.pfd if layer else design.pfd if design else None
        return Use(
            barrier.id, slot, credit.claimed_pfd, designed, bool(layer and layer.acts_before), credit.after_event
        )

    paths = tuple(
        Path(
            *(path.scenario.id, path.cause.id, path.cause.event or path.cause.id, path.cause.text),
            *(path.cause.frequency_per_year, tuple(map(use, path.credits)), path.modifiers, path.weight),
            item_id=path.cause.tag.id if path.cause.tag and path.cause.basis == "assumed" else None,
            refuted_per_year=record.live_per_year if (record := path.cause.record) and record.disagrees else None,
        )
        for path in hazard.paths
    )
    designed = sum(
        each.unguarded_per_year * _product(use.designed_pfd for use in path.uses)
        for each, path in zip(hazard.paths, paths, strict=True)
    )
    return ApprovedHazard(
        id=hazard.key,
        title=hazard.title,
        receptor=hazard.receptor,
        study_id=hazard.scenarios[0].study,
        scenario_ids=tuple(scenario.id for scenario in hazard.scenarios),
        tolerable_per_year=hazard.tolerable_per_year,
        paths=paths,
        barrier_ids=tuple(dict.fromkeys(use.barrier_id for path in paths for use in path.uses)),
        designed_per_year=None if hazard.missing or math.isnan(designed) else designed,
        lacks=hazard.missing,
    )


def _followed(scenarios: Iterable[Scenario]) -> LopaData:
    kept = {
        each.id: Scenario(each.id, each.title, (), causes)
        for each in scenarios
        if (causes := tuple(cause for cause in each.causes if cause.basis != "assumed"))
    }
    return LopaData(tuple(kept.values()))
