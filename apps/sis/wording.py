"""Durations, targets and verdicts in words, the same on pages, in reports and in drift."""

import math
import re
from collections.abc import Sequence

from apps.core.numbers import format_input, format_number, parse_number
from apps.core.wording import counted
from apps.sis.data import FunctionData, GroupData, GroupVoteData, PartData, TestKind
from apps.sis.verification import Assessed, Outcome
from safetycalc.bands import band_of_sil
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.sif.inputs import VOTES

_UNITS = {"year": HOURS_PER_YEAR, "month": HOURS_PER_YEAR / 12, "week": 168.0, "day": 24.0}
_SPELLINGS = {
    **dict.fromkeys(("y", "yr", "a", "year"), _UNITS["year"]),
    **dict.fromkeys(("mo", "mth", "month"), _UNITS["month"]),
    **dict.fromkeys(("w", "wk", "week"), _UNITS["week"]),
    **dict.fromkeys(("d", "day"), _UNITS["day"]),
    **dict.fromkeys(("h", "hr", "hour"), 1.0),
}
_DURATION = re.compile(r"(.*?)\s*([a-z]*)", re.IGNORECASE | re.DOTALL)


def parse_duration_h(text: str, bare_from: float = 0) -> float:
    """Hours from `8760`, `12 months` or `1 y`. A bare number under `bare_from` is refused as ambiguous."""
    match = _DURATION.fullmatch(text.strip()[:80])
    assert match is not None
    number, unit = match[1], match[2].lower().removesuffix("s")
    if not number or (match[2] and unit not in _SPELLINGS):
        raise ValueError("Type a number with h, days, weeks, months or years.")
    value = parse_number(number)
    if not unit and 0 < value < bare_from:
        raise ValueError(f"Say which unit: {number} months, {number} years or {number} h.")
    hours = value * _SPELLINGS.get(unit, 1.0)
    if math.isinf(hours):
        raise ValueError("This is too large.")
    return hours


def duration(hours: float | None) -> str:
    """Exactly, in the largest unit that it is a whole number of."""
    if hours is None:
        return ""
    for unit, length in _UNITS.items():
        if 96 < hours < 1e9 and hours % length == 0:
            return counted(int(hours // length), unit)
    return f"{format_input(float(hours))} h"


def every(hours: float | None) -> str:
    return f"every {duration(hours).removeprefix('1 ') or '?'}"


def at_most(hours: float) -> str:
    """A limit, rounded down to what a plant can schedule."""
    unit = "month" if hours >= 3 * _UNITS["month"] else "day"
    return counted(int(hours // _UNITS[unit]), unit)


def figure_text(function: FunctionData, figure: float | None) -> str:
    unit = " per hour" if function.high_demand and figure is not None else ""
    return f"{function.measure} {format_number(figure)}{unit}"


def target_text(function: FunctionData) -> str:
    target = function.target
    if target is None:
        return "incomplete" if function.target_missing else "none"
    if target.limit is None:
        return "no risk reduction needed"
    bound = "≤" if target.is_met_by(target.limit) else "<"
    return f"{band_of_sil(target.sil)}, {target.measure} {bound} {format_number(target.limit)}"


def verdict_text(function: FunctionData, outcome: Outcome) -> str:
    if outcome.figure is None:
        return outcome.status
    reached = f", {band_of_sil(outcome.verdict.achieved_sil)}" if outcome.verdict else ""
    return f"{figure_text(function, outcome.figure)}{reached}: {outcome.status}"


def standing_text(assessed: Assessed) -> str:
    """The live verdict, with that of the design where it is another: neither alone is the whole truth."""
    live, design = (verdict_text(assessed.function, each) for each in (assessed.live, assessed.design))
    return live if assessed.live.status == assessed.design.status else f"{live} (as designed, {design})"


def shortfall(outcome: Outcome) -> str:
    """Why an outcome is not a pass."""
    if outcome.verdict:
        return " ".join(check.reason for check in outcome.verdict.checks if not check.passed)
    return " ".join(outcome.missing) or "No LOPA scenario sizes it, and no target is entered."


def percentage(share: float | str) -> str:
    return f"{format_input(round(100 * float(share), 10))} %"


def model_text(group: GroupData | GroupVoteData) -> str:
    """How its channels or groups fail together, and how they are repaired."""
    if isinstance(group, GroupVoteData):
        beta = [] if group.beta is None else [f"β between the groups {percentage(group.beta)}"]
        return ", ".join([*beta, f"MTTR {duration(group.mttr_h)}"])
    model, parts = group.model, []
    if group.vote != "1oo1":
        parts += [
            f"{symbol} {percentage(model[key])}" for key, symbol in (("beta", "β"), ("beta_d", "βD")) if key in model
        ]
        parts += ["PDS (2006) factors"] if model.get("common_cause") == "pds-2006" else []
    parts += [
        f"{label} {duration(float(model[key]))}"
        for key, label in (("mttr_h", "MTTR"), ("mrt_h", "MRT"))
        if key in model
    ]
    return ", ".join(parts + ["a detected fault trips"] * group.detected_fault_trips)


def chain_lines(group: GroupData | GroupVoteData) -> list[str]:
    """The devices of each kind of channel."""
    if isinstance(group, GroupVoteData):
        return [f"A vote over {counted(VOTES[group.vote].channels, 'group')}"]
    chains = ([part.device.name if part.device else "No device" for part in each.parts] for each in group.channels)
    return list(dict.fromkeys(" + ".join(names) for names in chains)) or ["No device"]


def tags_text(group: GroupData | GroupVoteData) -> str:
    channels = group.channels if isinstance(group, GroupData) else ()
    return ", ".join(" + ".join(channel.tags) for channel in channels if channel.tags)


def testing_lines(group: GroupData | GroupVoteData) -> list[str]:
    """Its tests, what they find and why that is believed, and the mission time."""
    if isinstance(group, GroupVoteData):
        return [f"Mission time {duration(group.mission_h) or 'not stated'}"]
    lines = [f"Proof test {every(group.test_interval_h)}, coverage {_coverages(group, 'proof')}"]
    if any(group.coverage(part, "partial") for part in group.parts):
        lines.append(f"Partial test {every(group.interval_h('partial'))}, coverage {_coverages(group, 'partial')}")
    if not group.within:
        lines.append(f"Mission time {duration(float(group.model.get('mission_h', 0)) or None) or 'not stated'}")
    return lines + [f"Basis: {group.coverage_reason}"] * bool(group.coverage_reason)


def _coverages(group: GroupData, kind: TestKind) -> str:
    shares = [(part, group.coverage(part, kind)) for part in group.parts or [PartData()]]
    if len({share for _, share in shares}) == 1:
        return percentage(shares[0][1])

    def named(part: PartData) -> str:
        """By its tag where others of its model are tested otherwise."""
        alike = len({share for other, share in shares if other.device == part.device}) == 1
        return part.device.name if part.device and alike else part.label

    names: dict[float, dict[str, None]] = {}
    for part, share in shares:
        if share or kind == "proof":
            names.setdefault(share, {})[named(part)] = None
    return ", ".join(f"{percentage(share)} for {listed(list(own), 120)}" for share, own in names.items())


def listed(names: Sequence[str], most: int = 8) -> str:
    """`A, B and C`, cut short when there are many."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
