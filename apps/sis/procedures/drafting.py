"""The steps that a SIF's design and SRS call for, device by device. Nothing here queries the database."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from apps.core.nothing import says_nothing
from apps.core.numbers import format_input
from apps.sis.data import ChannelData, FunctionData, GroupData, PartData
from apps.sis.srs.data import Setting
from apps.sis.srs.settings import lead_of, response_time_of, setting_of
from apps.sis.wording import listed
from safetycalc.proof_test import Limits
from safetycalc.sif.inputs import VOTES

BEFORE, WHOLE, AFTER = "Before the test", "The whole SIF", "After the test"
_TRIP_ACTIONS = {"de_energise": "De-energise to trip", "energise": "Energise to trip"}
_LONGEST_HEADING = 300


@dataclass(frozen=True)
class Draft:
    """`key` stays the same for as long as the step's place in the design does."""

    key: str
    kind: str
    text: str
    expected: str = ""
    low: float | None = None
    high: float | None = None
    unit: str = ""
    section: str = ""
    item: str | None = None
    untagged: bool = False

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def kinds_of(function: FunctionData) -> list[str]:
    return ["proof", *["partial"] * any(group.interval_h("partial") for group in function.groups)]


def drafts_of(function: FunctionData, kind: str) -> list[Draft]:
    """Empty if the design has nothing that this kind of test reaches."""
    devices = [
        step
        for group in function.groups
        for index, channel in enumerate(group.each_channel)
        for step in _of_channel(function, group, index, channel, kind)
    ]
    if not devices:
        return []
    around = {BEFORE: _before(function, kind), WHOLE: _whole(function) if kind == "proof" else (), AFTER: _after()}
    before, whole, after = ([replace(step, section=name) for step in steps] for name, steps in around.items())
    return list({step.key: step for step in (*before, *devices, *whole, *after)}.values())


def _required(function: FunctionData, name: str) -> str:
    text = str(function.requirements.get(name) or "").strip()
    return "" if says_nothing(text) else text


def _before(function: FunctionData, kind: str) -> Iterator[Draft]:
    method = _required(function, "test_method") if kind == "proof" else ""
    yield Draft(
        "agree", "task", "Agree the test with the control room. Adjust nothing until it is read as found.", method
    )
    rules = ". ".join(
        filter(None, (_required(function, "bypass_rule").rstrip("."), _required(function, "bypass_measures")))
    )
    yield Draft("bypass", "task", "Put in any bypass that the test needs, under its permit.", rules)


def _after() -> Iterator[Draft]:
    yield Draft("unbypass", "task", "Remove every bypass, force and test connection, and open the isolating valves.")
    yield Draft("hand-back", "task", "Hand the SIF back to the control room.")


def _of_channel(
    function: FunctionData, group: GroupData, index: int, channel: ChannelData, kind: str
) -> Iterator[Draft]:
    lead, setting = lead_of(function, group, channel), setting_of(function, group, channel)
    for position, part in enumerate(channel.parts):
        if kind == "partial":
            steps = _stroked(part, group) if group.interval_h("partial") and group.coverage(part, "partial") else []
        elif part is not lead:
            steps = _link(part, group)
        elif group.role == "sensor":
            steps = list(_sensor(part, setting))
        elif group.role == "final_element":
            steps = list(_final_element(part, setting, response_time_of(function, part)))
        else:
            steps = _logic_solver(part)
        owner = channel.recorded_under(position)
        place = part.item_id or f"{owner.item_id or index}.{position}"
        name = owner.tag or f"Channel {index + 1}, which has no tag"
        model = owner.device.name if owner.device else ""
        section = " · ".join(filter(None, (name, model, f"{group.name} ({group.vote})")))
        where = {"section": section[:_LONGEST_HEADING], "item": owner.item_id, "untagged": not owner.item_id}
        yield from (replace(step, key=f"{group.id}:{place}:{step.key}", **where) for step in steps)  # type: ignore[arg-type]


def _name(part: PartData) -> str:
    return part.tag or (f"the {part.device.name}" if part.device else "the device")


def _inspection(part: PartData) -> Draft:
    text = f"Inspect {_name(part)}, with its wiring and its connection to the process."
    return Draft("inspect", "check", text, "No damage, blockage or corrosion that could stop it working.")


def _reading(key: str, text: str, setting: Setting, value: float | None, expected: str) -> Draft:
    limits = Limits() if value is None or setting.tolerance is None else Limits.around(value, setting.tolerance)
    said = f"{expected} {setting.tolerance_text}".strip() if limits.are_given else expected
    return Draft(key, "reading", text, said, limits.low, limits.high, setting.unit)


def _sensor(part: PartData, setting: Setting) -> Iterator[Draft]:
    name = _name(part)
    if not setting.is_measured:
        yield Draft("trip", "check", f"Bring {name} to its trip state, and confirm that it trips.", setting.trip_text)
    else:
        move = {"high": "Raise", "low": "Lower"}.get(setting.trip_direction, "Move")
        text = f"{move} the input of {name} slowly until its channel trips, and note the value."
        yield _reading("trip", text, setting, None if setting.is_disputed else setting.trip_value, setting.trip_text)
        for key, value in (("bottom", setting.range_low), ("top", setting.range_high)):
            if value is not None and setting.tolerance is not None:
                text = f"Apply the {key} of its range, and note what the logic solver reads from {name}."
                yield _reading(key, text, setting, value, setting.amount(value))
    yield _inspection(part)


def _link(part: PartData, group: GroupData) -> list[Draft]:
    does = "acts when its channel is tripped" if group.role == "final_element" else "passes the trip on"
    return [Draft("acts", "check", f"Confirm that {_name(part)} {does}.")]


def _logic_solver(part: PartData) -> list[Draft]:
    return [
        Draft("outputs", "check", f"Confirm that {_name(part)} trips every output of this SIF on a demand."),
        Draft(
            "program",
            "check",
            f"Read the diagnostics of {_name(part)}, and any program's version.",
            "No fault, no force left in, and the approved version.",
        ),
    ]


def _final_element(part: PartData, setting: Setting, seconds: float | None) -> Iterator[Draft]:
    name = _name(part)
    expected = ". ".join(filter(None, (setting.action.rstrip("."), _TRIP_ACTIONS.get(setting.trip_action))))
    yield Draft("trip", "check", f"Trip its channel, and see {name} go fully to its safe state.", expected)
    if seconds:
        text = f"Note how long {name} took to get there."
        yield Draft("time", "reading", text, f"Within {format_input(seconds)} s", 0.0, seconds, "s")
    if setting.success and not says_nothing(setting.success):
        yield Draft("success", "check", f"Confirm that {name} does what counts as success.", setting.success)
    yield _inspection(part)


def _stroked(part: PartData, group: GroupData) -> list[Draft]:
    if group.role != "final_element":
        return [Draft("stroke", "check", f"Carry out the partial test of {_name(part)}.", "It responds.")]
    text = f"Stroke its channel part of the way, and watch {_name(part)}."
    return [Draft("stroke", "check", text, "It moves at once and smoothly, and returns fully.")]


def _votes(function: FunctionData) -> Iterator[Draft]:
    for stage in (each for each in function.stages if each.role == "sensor"):
        votes = [(group.id, group.name, group.vote, "channels") for group in stage.groups]
        if stage.over:
            votes.append((stage.id, listed([group.name for group in stage.groups]), stage.vote, "groups"))
        for key, name, vote, voters in (each for each in votes if each[2] != "1oo1"):
            needed, count = VOTES[vote]
            fewer = f", and {needed - 1} alone {'does' if needed == 2 else 'do'} not" * (needed > 1)
            expected = f"Any {needed} of the {count} {voters} {'carries' if needed == 1 else 'carry'} it{fewer}."
            yield Draft(f"{key}:vote", "check", f"Try each combination of the {vote} vote of {name}.", expected)


def _whole(function: FunctionData) -> Iterator[Draft]:
    yield from _votes(function)
    text = "Trip the SIF from a sensor, and confirm that it reaches its safe state."
    yield Draft("safe-state", "check", text, _required(function, "safe_state"))
    text = "Note the response time, from the trip point being passed until the safe state."
    if seconds := function.requirements.get("response_time_s"):
        yield Draft("response", "reading", text, f"Within {format_input(float(seconds))} s", 0.0, float(seconds), "s")
    else:
        safety_s = function.requirements.get("process_safety_time_s")
        expected = f"Well within the process safety time of {format_input(float(safety_s))} s" if safety_s else ""
        yield Draft("response", "reading", text, expected, unit="s")
    if manual := _required(function, "manual_shutdown"):
        yield Draft("manual", "check", "Confirm that the manual shutdown works.", manual)
    yield Draft("reset", "check", "Clear the demand, and confirm the reset.", _required(function, "reset_rule"))
