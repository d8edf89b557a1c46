"""What a run may put in a channel: the devices and assemblies that were ticked, and what subsystems have today."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from apps.plants.models import DeviceModel
from apps.plants.models.devices import RATES
from apps.sis.data import AssemblyData, ChannelData, GroupData, PartData
from apps.sis.designs import as_device_data
from apps.sis.models import COVERAGES

PRICES = {
    "purchase": "purchase price",
    "install": "installation cost",
    "maintenance_per_year": "yearly maintenance cost",
    "test": "test cost",
    "repair": "repair cost",
}
_LONGEST_NAME = 280

Parts = tuple[PartData, ...]


def lacks(device: DeviceModel) -> list[str]:
    """The rates and costs that must be entered before a device can be offered."""
    rates = [symbol for name, symbol in RATES.items() if getattr(device, name) is None]
    return rates + [label for name, label in PRICES.items() if getattr(device, name) is None]


def priced(device: DeviceModel) -> dict[str, Any]:
    return {"name": device.name, **device.rates_per_h, **{name: getattr(device, name) for name in PRICES}}


def chain_name(parts: Iterable[PartData]) -> str:
    return " › ".join(part.device.name if part.device else "no device" for part in parts)


def untagged(channel: ChannelData) -> Parts:
    return tuple(replace(part, item_id=None, tag="") for part in channel.parts)


class Catalogue:
    """`entries` holds each role's by name. A name stands for one thing, whatever its role."""

    def __init__(self, devices: Iterable[DeviceModel], assemblies: Sequence[AssemblyData] = ()) -> None:
        self.devices: Mapping[str, DeviceModel] = {str(device.pk): device for device in devices}
        self.entries: dict[str, dict[str, Parts]] = {"sensor": {}, "final_element": {}}
        self._assemblies = assemblies
        self._taken = {device.name for device in self.devices.values()}

    def models_of(self, parts: Iterable[PartData]) -> list[DeviceModel]:
        return [self.devices[part.device.id] for part in parts if part.device]

    def why_unpriced(self, parts: Sequence[PartData]) -> str:
        if not parts or any(part.device is None for part in parts):
            return "a channel has no device"
        return next((f"{each.name} has no {lacks(each)[0]}" for each in self.models_of(parts) if lacks(each)), "")

    def add_device(self, device: DeviceModel) -> str:
        return self.add(device.role, (PartData(as_device_data(device)),))

    def add_channels_of(self, group: GroupData) -> list[str]:
        return list(dict.fromkeys(self.add(group.role, untagged(channel)) for channel in group.channels))

    def add(self, role: str, parts: Parts) -> str:
        """The entry's name: that of its one device, of the assembly that it equals, or of its parts in a row."""
        own = self.entries[role]
        if known := next((name for name, each in own.items() if each == parts), None):
            return known
        name = chain_name(parts)
        if not ChannelData(parts).is_plain:
            wanted = next((each.name for each in self._assemblies if each.parts == parts), name[:_LONGEST_NAME])
            names = (f"{wanted} ({number})" if number > 1 else wanted for number in count(1))
            self._taken.add(name := next(each for each in names if each not in self._taken))
        own[name] = parts
        return name

    @property
    def chains(self) -> dict[str, Parts]:
        every = (entry for own in self.entries.values() for entry in own.items())
        return {name: parts for name, parts in every if not ChannelData(parts).is_plain}

    def as_problem(self) -> dict[str, list[dict[str, Any]]]:
        return {role: [self._entry(*each) for each in own.items()] for role, own in self.entries.items()}

    def _entry(self, name: str, parts: Parts) -> dict[str, Any]:
        devices = list(map(priced, self.models_of(parts)))
        if ChannelData(parts).is_plain:
            return devices[0]
        coverages = ({each: getattr(part, each) for each in COVERAGES} for part in parts)
        return {"name": name, "parts": [device | own for device, own in zip(devices, coverages, strict=True)]}
