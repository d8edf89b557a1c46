"""A SIF's design against its SRS. A check holds, fails, or says why it could not be made."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from pydantic import ValidationError

from apps.core.numbers import format_input, format_number
from apps.sis.data import ROLES, FunctionData, GroupData, Stage
from apps.sis.srs.settings import channels_alike, response_time_of
from apps.sis.verification import Assessed
from apps.sis.wording import listed, shortfall, verdict_text
from safetycalc.bands import decades
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.demand import demand_mode
from safetycalc.sif.response import ResponseCase, ResponseResult, TimedChannel, TimedPart, TimedVote, response_time

State = Literal["holds", "fails", "not checked"]
# The verification reports this one itself.
VERDICT = "sil"
_NO_DESIGN = "The design is not complete."


@dataclass(frozen=True)
class Check:
    code: str
    label: str
    state: State
    text: str


def response_of(function: FunctionData) -> ResponseResult | None:
    """None while the design lacks a role, or a vote lacks channels."""

    def of_group(group: GroupData) -> TimedVote:
        chains = (
            tuple(TimedPart(name=part.label, seconds=response_time_of(function, part)) for part in channel.parts)
            for channel in group.each_channel
        )
        return TimedVote(name=group.name, vote=group.vote, members=tuple(TimedChannel(parts=each) for each in chains))

    def of_stage(stage: Stage) -> TimedVote:
        groups = tuple(map(of_group, stage.groups))
        return TimedVote(name=stage.name, vote=stage.vote, members=groups) if stage.over else groups[0]

    if {group.role for group in function.groups} != ROLES.keys():
        return None
    together = groupby(function.stages, lambda stage: stage.role if function.srs.side_by_side else stage.id)
    try:
        return response_time(ResponseCase(stages=tuple(tuple(map(of_stage, stages)) for _, stages in together)))
    except ValidationError:
        return None


def checks_of(assessed: Assessed, response: ResponseResult | None) -> list[Check]:
    function = assessed.function
    required, available = (_number(function, name) for name in ("response_time_s", "process_safety_time_s"))
    return [
        Check(VERDICT, "Required SIL", *_verdict(assessed)),
        Check("demand-mode", "Demand mode", *_demand_mode(function)),
        Check("required-time", "Required response time", *_required_time(required, available)),
        Check("response-time", "Response of the design", *_in_time(response, required, "required response time", True)),
        Check("safety-time", "Process safety time", *_in_time(response, available, "process safety time", False)),
        Check("trip-points", "Trip points", *_trip_points(function)),
        Check("spurious-trips", "Spurious trips", *_spurious_trips(assessed)),
        Check("repair-time", "Repair time", *_repair_time(function)),
    ]


def failed_checks(assessed: Assessed) -> list[Check]:
    checks = checks_of(assessed, response_of(assessed.function))
    return [each for each in checks if each.state == "fails" and each.code != VERDICT]


def _number(function: FunctionData, name: str) -> float | None:
    value = function.requirements.get(name)
    return None if value is None else float(value)


def _verdict(assessed: Assessed) -> tuple[State, str]:
    design = assessed.design
    if design.status == "passes":
        return "holds", f"As designed, {verdict_text(assessed.function, design)}."
    if design.status == "fails":
        return "fails", shortfall(design)
    return "not checked", shortfall(design) if design.figures else _NO_DESIGN


def _demand_mode(function: FunctionData) -> tuple[State, str]:
    """A rate that is written in the SRS sets no mode, so it could contradict the one that is verified."""
    if function.high_demand:
        return "holds", "It is verified for high demand, which holds at any rate."
    rate = function.demands_per_year
    if rate is None and (rate := _number(function, "expected_demands_per_year")) is None:
        return "not checked", "The demands a year are blank."
    intervals_h = [group.test_interval_h or 0 for group in function.groups]
    demands = f"{format_number(rate)} demands a year"
    if rate and demand_mode(rate, max(intervals_h, default=0) / HOURS_PER_YEAR) == "high":
        why = "over one a year, or over two in a proof-test interval"
        return "fails", f"It is verified for low demand, but {demands} are {why}."
    if not intervals_h or not all(intervals_h):
        return "not checked", _NO_DESIGN
    return "holds", f"{demands} are low demand."


def _required_time(required: float | None, available: float | None) -> tuple[State, str]:
    if required is None or available is None:
        return "not checked", f"The {'required response' if required is None else 'process safety'} time is blank."
    state: State = "holds" if required < available else "fails"
    within = "within" if state == "holds" else "not within"
    return state, f"Its response time, {required:g} s, is {within} the process safety time of {available:g} s."


def _in_time(response: ResponseResult | None, limit: float | None, name: str, or_equal: bool) -> tuple[State, str]:
    """Parts with no time can only add to the rest, so the rest can fail the check and never pass it."""
    if response is None:
        return "not checked", _NO_DESIGN
    takes = f"The design takes {'at least ' * bool(response.missing)}{format_input(response.at_least_s)} s"
    if limit is not None and (response.at_least_s > limit or (response.at_least_s == limit and not or_equal)):
        return "fails", f"{takes}, which is not within the {name} of {format_input(limit)} s."
    if response.missing:
        return "not checked", f"No response time is given for {listed(response.missing)}."
    if limit is None:
        return "not checked", f"{takes}, and the {name} is blank."
    return "holds", f"{takes}, within the {name} of {format_input(limit)} s."


def _trip_points(function: FunctionData) -> tuple[State, str]:
    sensors = [
        (listed(tags) or group.name, setting)
        for group in function.groups
        if group.role == "sensor"
        for tags, setting in channels_alike(function, group)
    ]
    if not sensors:
        return "not checked", _NO_DESIGN
    wrong, lacking = [], []
    for name, each in (sensor for sensor in sensors if sensor[1].is_measured):
        if each.trip_value is not None and each.is_disputed:
            wrong.append(f"{name}: the trip value is {each.amount(each.trip_value)}, but “{each.words}” in words.")
        if each.trip_value is None or each.range_low is None or each.range_high is None:
            lacking.append(name)
        elif not each.range_low < each.trip_value < each.range_high:
            trip = each.amount(each.trip_value)
            wrong.append(f"The trip point of {name}, {trip}, is not inside the range of {each.range_text}.")
    if wrong:
        return "fails", " ".join(wrong)
    if lacking:
        return "not checked", f"The range or the trip value is blank for {'; '.join(lacking)}."
    measured = any(each.is_measured for _, each in sensors)
    return "holds", "Each lies inside its sensor's range." if measured else "Its sensors are contacts, with no range."


def _spurious_trips(assessed: Assessed) -> tuple[State, str]:
    most, figures = _number(assessed.function, "max_spurious_trips_per_year"), assessed.design.figures
    if figures is None:
        return "not checked", _NO_DESIGN
    trips = figures.spurious_trips_per_year
    gives = f"The design gives {format_number(trips)} spurious trips a year"
    if most is None:
        return "not checked", f"{gives}, and the most allowed is blank."
    if trips and decades(trips) > decades(most):
        return "fails", f"{gives}, more than the {format_input(most)} allowed."
    return "holds", f"{gives}, within the {format_input(most)} allowed."


def _repair_time(function: FunctionData) -> tuple[State, str]:
    kept, assumed = _number(function, "repair_time_h"), list(_repair_times(function))
    if not assumed:
        return "not checked", _NO_DESIGN
    if kept is None:
        return "not checked", "The repair time that can be kept is blank."
    if hopeful := [f"{format_input(hours)} h for {name}" for name, hours in assumed if hours < kept]:
        return "fails", f"A repair takes {format_input(kept)} h, but the design assumes {listed(hopeful)}."
    return "holds", f"The design allows at least the {format_input(kept)} h that a repair takes."


def _repair_times(function: FunctionData) -> Iterator[tuple[str, float]]:
    for group in function.groups:
        if hours := [float(group.model[name]) for name in ("mttr_h", "mrt_h") if name in group.model]:
            yield group.name, min(hours)
