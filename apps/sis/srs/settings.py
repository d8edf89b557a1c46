"""What is required of each channel and part: its tag's own entry, else its subsystem's, else the SIF's."""

from dataclasses import replace

from apps.sis.data import ChannelData, FunctionData, GroupData, PartData
from apps.sis.srs.data import SETTING_FIELDS, Setting, is_given
from safetycalc.tags import guess_kind

_BLANK = Setting()
_IN_THE_UNIT = ("range_low", "range_high", "trip_value", "tolerance")


def lead_of(function: FunctionData, group: GroupData, channel: ChannelData) -> PartData:
    """The part that meets the process, and by which the channel is known: the transmitter, or the valve."""
    tagged = [part for part in channel.parts if part.tag]
    if group.role != "final_element":
        return (tagged or channel.parts)[0]
    acting = [part for part in tagged if guess_kind(part.tag) != "instrument"]
    return (acting or tagged or channel.parts)[-1]


def shared_setting(function: FunctionData, group: GroupData) -> Setting:
    """What holds for a channel whose tag says nothing. An output's trip point in words is its action."""
    entered = function.srs.settings.get(group.id, _BLANK)
    if group.role != "final_element":
        return replace(entered, words=group.trip_point)
    trip_action = entered.trip_action or str(function.requirements.get("trip_action") or "")
    return replace(entered, action=entered.action or group.trip_point, trip_action=trip_action)


def setting_of(function: FunctionData, group: GroupData, channel: ChannelData) -> Setting:
    """A tag with a unit of its own measures something else, so it takes none of its subsystem's numbers."""
    shared = shared_setting(function, group)
    own = function.srs.settings.get(lead_of(function, group, channel).item_id or "")
    if own is None:
        return shared
    values = {name: value for name in SETTING_FIELDS if is_given(value := getattr(own, name))}
    if own.unit and shared.unit and own.unit != shared.unit:
        values = dict.fromkeys(_IN_THE_UNIT) | {"words": ""} | values
    if own.trip_value is not None and shared.trip_value not in (None, own.trip_value):
        values["words"] = ""
    return replace(shared, **values)


def channels_alike(function: FunctionData, group: GroupData) -> list[tuple[list[str], Setting]]:
    """The names of a vote's channels, put together where the same is required of them."""
    found: dict[Setting, list[str]] = {}
    for channel in group.channels:
        setting = replace(setting_of(function, group, channel), response_time_s=None)
        found.setdefault(setting, []).append(lead_of(function, group, channel).tag)
    alike = found or {shared_setting(function, group): []}
    return [([tag for tag in dict.fromkeys(tags) if tag], setting) for setting, tags in alike.items()]


def response_time_of(function: FunctionData, part: PartData) -> float | None:
    own = function.srs.settings.get(part.item_id or "", _BLANK).response_time_s
    return function.srs.device_times_s.get(part.device.id) if own is None and part.device else own
