"""Functions and their records as plain data. A page, a preview, a snapshot and drift all verify these alike."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import Field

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
class ChannelData:
    device: DeviceData | None = None
    item_id: str | None = None
    tag: str = ""


@dataclass(frozen=True, slots=True)
class GroupData:
    """One subsystem. `model` holds those fields of a `FailureModel` that are set."""

    id: str
    role: str
    name: str
    vote: str
    test_interval_h: float | None
    model: dict[str, float | str]
    channels: tuple[ChannelData, ...]
    trip_point: str = ""
    commissioned: date | None = None

    @property
    def tags(self) -> list[str]:
        return [channel.tag for channel in self.channels if channel.tag]

    @property
    def each_channel(self) -> tuple[ChannelData, ...]:
        """One row that stands for all channels is repeated, with its tag on the first alone."""
        if len(self.channels) != 1:
            return self.channels
        return (*self.channels, *[ChannelData(self.channels[0].device)] * (VOTES[self.vote].channels - 1))

    @property
    def device_names(self) -> list[str]:
        return list(dict.fromkeys(channel.device.name for channel in self.channels if channel.device))

    def interval_h(self, kind: TestKind) -> float | None:
        if kind == "proof":
            return self.test_interval_h
        hours = self.model.get("partial_test_interval_h")
        return float(hours) if hours and self.model.get("partial_test_coverage") else None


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
    def devices(self) -> list[DeviceData]:
        return list({channel.device.id: channel.device for channel in self.channels if channel.device}.values())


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
    """What the records say of one subsystem. `rates` and `down` are keyed by the channel's index.

    `uncounted` holds failures that may be dangerous and that no rate includes, under the reason.
    """

    rates: dict[int, FieldRate] = field(default_factory=dict)
    down: dict[int, tuple[RecordData, ...]] = field(default_factory=dict)
    tests: tuple[TestDue, ...] = ()
    uncounted: dict[str, tuple[RecordData, ...]] = field(default_factory=dict)


Records = dict[str, GroupRecords]
"""Keyed by the subsystem's id."""
