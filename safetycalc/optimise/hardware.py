"""What a design is made of: priced devices and assemblies, the subsystems to choose, and those that are given."""

from typing import Annotated, Literal

from pydantic import Field

from safetycalc.base import Input
from safetycalc.sif import Channel
from safetycalc.sif.inputs import (
    MAX_CHANNELS,
    MAX_PARTS,
    Chain,
    ChainPart,
    ChannelVote,
    GroupVote,
    NotEmpty,
    Subsystem,
    by_shape,
    device_or_chain,
)

Role = Literal["sensor", "final_element"]
ROLES: tuple[Role, Role] = ("sensor", "final_element")

MAX_DEVICES = 30

Money = Annotated[float, Field(strict=True, ge=0, le=1e18)]
Name = Annotated[str, Field(max_length=300)]
PaidFor = Annotated[tuple[Name, ...], Field(max_length=MAX_CHANNELS * MAX_PARTS)]
OnDetectedFault = Literal["alarms", "trips"] | None
OfAnyShape = Annotated[Subsystem | ChannelVote | GroupVote, by_shape(Subsystem, ChannelVote, GroupVote)]


class Device(Channel):
    """A catalogue entry. `test` is the cost of one proof test, and `repair` that of one repair."""

    name: Name = ""
    purchase: Money
    install: Money
    maintenance_per_year: Money
    test: Money
    repair: Money


class AssemblyPart(Device, ChainPart):
    """A priced device in an assembly. A coverage that it leaves out is the subsystem's."""


class Assembly(Chain):
    """A catalogue entry of several devices, such as a solenoid, an actuator and a valve, that fills one channel."""

    name: Name = ""
    parts: Annotated[tuple[AssemblyPart, ...], NotEmpty] = Field(max_length=MAX_PARTS)


Entry = Annotated[Device | Assembly, device_or_chain(Device, Assembly)]


def devices_in(*entries: Entry) -> list[Device]:
    return [device for entry in entries for device in (entry.parts if isinstance(entry, Assembly) else (entry,))]


def has_own_coverage(entry: Entry) -> bool:
    """Without any, an assembly fails as one device with the sum of its parts' rates."""
    parts = entry.parts if isinstance(entry, Assembly) else ()
    return any(part.proof_test_coverage is not None or part.partial_test_coverage is not None for part in parts)


class Slot(Input):
    """A subsystem to choose. `devices` names the catalogue entries that suit it, if not all do.

    `installed` names each device that it has already, an assembly's part by part.
    """

    role: Role
    name: Name = ""
    devices: Annotated[tuple[Name, ...], NotEmpty, Field(max_length=MAX_DEVICES)] | None = None
    installed: PaidFor = ()
    on_detected_fault: OnDetectedFault = None

    def suits(self, entry: Entry) -> bool:
        return self.devices is None or entry.name in self.devices


class Kept(Input):
    """A subsystem that stays as it is, in series with the chosen ones. Its failures and trips count like theirs."""

    role: Literal["sensor", "logic_solver", "final_element"]
    name: Name = ""
    subsystem: OfAnyShape
    capital: Money = 0.0
    upkeep_per_year: Money = 0.0
