"""The SRS in a study's revision: what is open in it, and what changed."""

from collections.abc import Iterator, Sequence

from django.urls import reverse

from apps.core.numbers import format_input
from apps.core.snapshots import Difference, OpenPoint
from apps.plants.models.functions import TripAction
from apps.sis.data import FunctionData
from apps.sis.srs.checks import VERDICT, Check
from apps.sis.srs.data import REQUIREMENTS
from apps.sis.srs.settings import lead_of, response_time_of, setting_of
from apps.sis.srs.specification import Specification, written_line
from apps.sis.verification import Assessed
from apps.sis.wording import listed

# The first release had this check, so it holds up every approval.
_RELEASED = "required-time"
_REMEDIES = {
    _RELEASED: "Responds too slowly for the process safety time.",
    "safety-time": "Responds too slowly for the process safety time.",
    "response-time": "Its parts are slower than its SRS allows. Use quicker ones.",
    "trip-points": "A trip point is outside its sensor's range, or is given in two ways. Correct it.",
    "demand-mode": "Its demands are too frequent for a PFD. Test it more often, or verify it for high demand.",
    "spurious-trips": "Trips spuriously more often than its SRS allows. Change a vote or a device.",
    "repair-time": "Its design assumes quicker repairs than can be kept. Lengthen the MTTR, and verify it again.",
}


def _own(checks: Sequence[Check]) -> list[Check]:
    return [check for check in checks if check.code != VERDICT]


def needs(assessed: Assessed) -> Iterator[tuple[int, str]]:
    """For the actions of a SIL report, each with its urgency."""
    srs = Specification(assessed)
    yield from ((2, _REMEDIES[check.code]) for check in _own(srs.failed))
    if (srs.blanks or _own(srs.unchecked)) and assessed.function.state != "removed":
        yield 6, "Its SRS is not complete. Its pages list what is blank, and what could not be checked."


def open_points(plant_code: str, assessed: Assessed) -> Iterator[OpenPoint]:
    function, srs = assessed.function, Specification(assessed)
    url = reverse("sis:requirements", args=[plant_code, function.id])
    function_url = reverse("sis:function", args=[plant_code, function.id])
    in_use = function.state != "removed"
    for check in _own(srs.failed):
        if check.code == _RELEASED:
            yield OpenPoint(f"sif-slow:{function.id}", f"{function.name}: {check.text}", function_url)
        elif in_use:
            yield OpenPoint(f"srs-{check.code}:{function.id}", f"{function.name}: {check.text}", url, strict=True)
    if in_use and (
        unset := dict.fromkeys(each.group.name for each in srs.duties("sensor") if not each.setting.trip_text)
    ):
        text = f"{function.name} has no trip point for {listed(list(unset))}."
        yield OpenPoint(f"sif-no-trip-point:{function.id}", text, url, strict=True)
    gaps = [f"Blank: {'; '.join(srs.blank_items)}."] if srs.blanks else []
    if unchecked := [each.label.lower() for each in _own(srs.unchecked)]:
        gaps.append(f"Not checked: {'; '.join(unchecked)}.")
    if gaps and in_use:
        text = f"The SRS of {function.name} is not complete. {' '.join(gaps)}"
        yield OpenPoint(f"srs-incomplete:{function.id}", text, url, strict=True)


def differences(pairs: Sequence[tuple[str, Assessed, Assessed]]) -> Iterator[Difference]:
    """Each pair is where a SIF is, and the SIF then and now. A change of a general requirement is listed once."""
    found: dict[Difference, None] = {}
    for where, then, now in pairs:
        sides = then.function, now.function
        for name in REQUIREMENTS:
            old, new = (written_line(name, side.requirements) for side in sides)
            own = any(
                line.text and name not in side.srs.inherited for line, side in zip((old, new), sides, strict=True)
            )
            if old.text != new.text:
                found[Difference(where if own else "General requirements", new.label, old.text, new.text)] = None
        before, after = map(_device_facts, sides)
        for key in (key for key in after if key in before and before[key] != after[key]):
            found[Difference(where, after[key][0], before[key][1], after[key][1])] = None
        for key in (key for key in after if key not in before and after[key][1]):
            found[Difference(where, after[key][0], "", after[key][1])] = None
        for was, check in zip(_own(Specification(then).checks), _own(Specification(now).checks), strict=True):
            if was.state != check.state:
                what, fails = f"Check of the SRS: {check.label.lower()}", "fails" in (was.state, check.state)
                found[Difference(where, what, was.state, check.state, fails)] = None
    return (each for each in found if each.before != each.after)


def _device_facts(function: FunctionData) -> dict[tuple[str, ...], tuple[str, str]]:
    """A label and a text, under keys that last when a tag is renamed."""
    facts: dict[tuple[str, ...], tuple[str, str]] = {
        ("side",): ("Subsystems of one role act at the same time", "Yes" if function.srs.side_by_side else "No")
    }
    for group in function.groups:
        for channel in group.channels if group.role != "logic_solver" else ():
            lead, setting = lead_of(function, group, channel), setting_of(function, group, channel)
            # Words alone, and the SIF's own way to trip, are compared where they are written.
            texts = {
                "Trip point": "" if setting.trip_text == group.trip_point else setting.trip_text,
                "Direction of the trip": setting.trip_direction if setting.trip_value is None else "",
                "Range": setting.range_text,
                "Accuracy": setting.tolerance_text,
                "Action": "" if setting.action == group.trip_point else setting.action,
                "Success": setting.success,
            }
            if setting.trip_action not in ("", function.requirements.get("trip_action")):
                texts["Energise or de-energise"] = str(TripAction(setting.trip_action).label)
            for label, text in ({"Energise or de-energise": ""} | texts).items():
                facts[group.id, lead.item_id or "", label] = (f"{label} of {lead.tag or group.name}", text)
    for part in function.parts:
        seconds = response_time_of(function, part)
        text = "" if seconds is None else f"{format_input(seconds)} s"
        facts["time", part.item_id or part.label] = (f"Response time of {part.label}", text)
    return facts
