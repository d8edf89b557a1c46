"""Functions and their records as plain data. A page, a preview, a snapshot and drift all verify these alike."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from apps.sis.srs.data import SrsData
from safetycalc.sif.architecture import ArchitectureRule, DeviceType
from safetycalc.sif.inputs import VOTES
from safetycalc.sif.plausibility import UNIT_NAMES, RateUnit, per_hour
from safetycalc.sif.verdict import Target

ROLES = {"sensor": "Sensors", "logic_solver": "Logic solver", "final_element": "Final elements"}

TestKind = Literal["proof", "partial"]


@dataclass(frozen=True, slots=True)
class DeviceData:
    """`rates` are as entered, in `rate_unit`. `capability` is the stated one, or a higher written prior-use claim."""

    id: str
    name: str
    rates: dict[str, float | None]
    rate_unit: RateUnit = "per_hour"
    device_type: DeviceType | None = None
    capability: int | None = None
    prior_use_claim: str = ""
    source: str = ""

    @property
    def unit(self) -> str:
        return UNIT_NAMES[self.rate_unit].removeprefix("in ")

    @property
    def rates_per_h(self) -> dict[str, float]:
        """Those that are given."""
        return {name: per_hour(rate, self.rate_unit) for name, rate in self.rates.items() if rate is not None}


@dataclass(frozen=True, slots=True)
class PartData:
    """One device in a channel. A coverage that is None is the subsystem's."""

    device: DeviceData | None = None
    item_id: str | None = None
    tag: str = ""
    proof_test_coverage: float | None = None
    partial_test_coverage: float | None = None

    @property
    def label(self) -> str:
        return self.tag or (self.device.name if self.device else "a part with no tag")

    @property
    def has_own_coverage(self) -> bool:
        return self.proof_test_coverage is not None or self.partial_test_coverage is not None


@dataclass(frozen=True, slots=True)
class ChannelData:
    """A chain of one or more parts, in the order of the signal. It is down when any of them is."""

    parts: tuple[PartData, ...] = (PartData(),)

    @property
    def is_plain(self) -> bool:
        """Whether it is one device, tested as its subsystem says."""
        return len(self.parts) == 1 and not self.parts[0].has_own_coverage

    @property
    def tags(self) -> list[str]:
        return list(dict.fromkeys(part.tag for part in self.parts if part.tag))

    def recorded_under(self, position: int) -> PartData:
        """The part whose tag has this one's tests: itself, or for an untagged actuator the valve that follows it."""
        nearest = (*self.parts[position:], *reversed(self.parts[:position]))
        return next((part for part in nearest if part.item_id), self.parts[position])


@dataclass(frozen=True, slots=True)
class AssemblyData:
    """Its parts have devices and no tags."""

    id: str
    name: str
    role: str
    parts: tuple[PartData, ...]


class Place(NamedTuple):
    """A part and where it is. All count from 0: `position` along its channel, and `slot` through its whole group."""

    group: "GroupData"
    channel: int
    position: int
    slot: int
    part: PartData


@dataclass(frozen=True, slots=True)
class GroupData:
    """A vote over channels that are tested together. `model` holds those fields of a `FailureModel` that are set.

    It is a subsystem of its own, or with `within` one group of that vote over groups, whose mission time it then has.
    """

    id: str
    role: str
    name: str
    vote: str
    test_interval_h: float | None
    model: dict[str, float | str]
    channels: tuple[ChannelData, ...]
    trip_point: str = ""
    commissioned: date | None = None
    within: str | None = None
    coverage_reason: str = ""
    detected_fault_trips: bool = False

    @property
    def parts(self) -> list[PartData]:
        return [part for channel in self.channels for part in channel.parts]

    @property
    def places(self) -> list[Place]:
        found: list[Place] = []
        for index, channel in enumerate(self.channels):
            for position, part in enumerate(channel.parts):
                found.append(Place(self, index, position, len(found), part))
        return found

    @property
    def tags(self) -> list[str]:
        return [tag for channel in self.channels for tag in channel.tags]

    @property
    def each_channel(self) -> tuple[ChannelData, ...]:
        """One row that stands for all channels is repeated, with its tags on the first alone."""
        if len(self.channels) != 1:
            return self.channels
        untagged = ChannelData(tuple(replace(part, item_id=None, tag="") for part in self.channels[0].parts))
        return (*self.channels, *[untagged] * (VOTES[self.vote].channels - 1))

    @property
    def device_names(self) -> list[str]:
        return list(dict.fromkeys(part.device.name for part in self.parts if part.device))

    def coverage(self, part: PartData, kind: TestKind) -> float:
        """The share of a part's hidden failures that this kind of test finds."""
        if kind == "proof":
            own, usual = part.proof_test_coverage, self.model.get("proof_test_coverage", 1.0)
        else:
            own, usual = part.partial_test_coverage, self.model.get("partial_test_coverage", 0.0)
        return float(usual if own is None else own)

    def interval_h(self, kind: TestKind) -> float | None:
        if kind == "proof":
            return self.test_interval_h
        hours = self.model.get("partial_test_interval_h")
        return float(hours) if hours and any(self.coverage(part, kind) for part in self.parts or [PartData()]) else None

    def tested(self, kind: TestKind) -> list[PartData]:
        """A part for each tag that this kind of test falls due on. Channels with no tag at all share one."""
        reached = (
            channel.recorded_under(position)
            for channel in self.channels
            for position, part in enumerate(channel.parts)
            if kind == "proof" or self.coverage(part, kind)
        )
        return list({part.item_id: part for part in reached}.values())


@dataclass(frozen=True, slots=True)
class GroupVoteData:
    """A vote over the groups that are `within` it."""

    id: str
    role: str
    name: str
    vote: str
    beta: float | None = None
    mission_h: float | None = None
    mttr_h: float = 8.0


class Stage(NamedTuple):
    """One of the subsystems in series: a group alone, or the groups that `over` votes over."""

    groups: tuple[GroupData, ...]
    over: GroupVoteData | None = None

    @property
    def head(self) -> GroupData | GroupVoteData:
        return self.over or self.groups[0]

    @property
    def id(self) -> str:
        return self.head.id

    @property
    def role(self) -> str:
        return self.head.role

    @property
    def name(self) -> str:
        return self.head.name

    @property
    def vote(self) -> str:
        return self.head.vote


@dataclass(frozen=True, slots=True)
class Guarded:
    """A LOPA scenario that a function is sized on."""

    id: str
    title: str
    rrf: float | None
    band: str


@dataclass(frozen=True, slots=True)
class Entered:
    """The target that was typed on the function itself."""

    sil: int | None = None
    required_pfd: float | None = None
    required_pfh: float | None = None
    high_demand: bool = False


@dataclass(frozen=True, slots=True)
class FunctionData:
    """`groups` holds every vote over channels, whether or not it is within one of the `votes`.

    `counts_detected_faults` is False in revisions of the first release, whose PFH never did.
    """

    id: str
    name: str
    title: str = ""
    node: str = ""
    state: str = "proposed"
    architecture: ArchitectureRule = "iec-61511"
    groups: tuple[GroupData, ...] = ()
    requirements: dict[str, float | str | None] = field(default_factory=dict)
    entered: Entered = Entered()
    target: Target | None = None
    high_demand: bool = False
    target_missing: tuple[str, ...] = ()
    target_source: str = ""
    demands_per_year: float | None = None
    scenarios: tuple[Guarded, ...] = ()
    votes: tuple[GroupVoteData, ...] = ()
    counts_detected_faults: bool = True
    srs: SrsData = field(default_factory=SrsData)

    @property
    def measure(self) -> str:
        return "PFH" if self.high_demand else "PFD"

    @property
    def longest_interval_h(self) -> float:
        return max((group.test_interval_h or 0 for group in self.groups), default=0)

    @property
    def channels(self) -> list[ChannelData]:
        return [channel for group in self.groups for channel in group.channels]

    @property
    def parts(self) -> list[PartData]:
        return [part for group in self.groups for channel in group.channels for part in channel.parts]

    @property
    def places(self) -> list[Place]:
        return [place for group in self.groups for place in group.places]

    @property
    def stages(self) -> list[Stage]:
        """What is in series, from sensors to final elements, in the order of an outcome's subsystems."""
        if not self.votes:
            return [Stage((group,)) for group in self.groups]
        votes = {vote.id: vote for vote in self.votes}
        members: dict[str, list[GroupData]] = {}
        for group in self.groups:
            members.setdefault(group.within or group.id, []).append(group)
        return [Stage(tuple(members.get(key, ())), votes.get(key)) for key in members | votes]

    @property
    def devices(self) -> list[DeviceData]:
        return list({part.device.id: part.device for part in self.parts if part.device}.values())


@dataclass(frozen=True, slots=True)
class RecordData:
    """A maintenance record that bears on a figure."""

    id: str
    tag: str
    label: str
    url: str
    changed_at: datetime


@dataclass(frozen=True, slots=True)
class FieldRate:
    """What the records say of a device's λDU: over all tags of its model, or over one tag that is worse than they."""

    key: str
    device: str
    scope: str
    assumed_per_h: float
    live_per_h: float
    exposure_years: float
    disagrees: bool
    count: int
    # Every channel of a model has the same list, which a snapshot leaves to its maintenance section.
    records: Annotated[tuple[RecordData, ...], Field(exclude=True)] = ()


@dataclass(frozen=True, slots=True)
class TestDue:
    """One tag's next test. `since` is its last test or else the commissioning date, and None if neither is known."""

    __test__ = False

    group: str
    item_id: str | None
    tag: str
    kind: TestKind
    interval_h: float
    since: date | None
    last: RecordData | None
    due: date | None
    overdue_days: int = 0
    waited_h: float = 0.0


@dataclass(frozen=True, slots=True)
class GroupRecords:
    """What the records say of one group. `rates` is keyed by each part's `Place.slot`, and `down` by its channel.

    `uncounted` holds failures that may be dangerous and that no rate includes, under the reason.
    """

    rates: dict[int, FieldRate] = field(default_factory=dict)
    down: dict[int, tuple[RecordData, ...]] = field(default_factory=dict)
    tests: tuple[TestDue, ...] = ()
    uncounted: dict[str, tuple[RecordData, ...]] = field(default_factory=dict)


Records = dict[str, GroupRecords]
"""Keyed by the subsystem's id."""
