"""From a function's plain data to its figures and verdict, as designed and as the records leave it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from pydantic import ValidationError

from apps.plants.models.devices import RATES
from apps.sis.data import (
    ROLES,
    ChannelData,
    FieldRate,
    FunctionData,
    GroupData,
    GroupRecords,
    RecordData,
    Records,
    TestDue,
    TestKind,
)
from safetycalc.base import Caution, Step, errors_by_field
from safetycalc.sif import FunctionResult
from safetycalc.sif.figures import figures_of
from safetycalc.sif.inputs import MAX_SUBSYSTEMS, MAX_TESTS, VOTES
from safetycalc.sif.plausibility import doubt_about_rate
from safetycalc.sif.verdict import Group, Target, Verdict, VerificationCase, verify

Status = Literal["passes", "fails", "incomplete", "no target"]


@dataclass(frozen=True)
class Outcome:
    """Figures need a whole design, and a verdict needs a target too. `missing` says what either lacks."""

    status: Status
    missing: tuple[str, ...] = ()
    figure: float | None = None
    figures: FunctionResult | None = None
    verdict: Verdict | None = None
    case: VerificationCase | None = None
    warnings: tuple[Caution, ...] = ()

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """Worked out when asked for, since lists, snapshots and drift never show them."""
        if self.case is None:
            return ()
        found = verify(self.case)
        return found.steps if self.verdict else found.figures.steps


@dataclass(frozen=True)
class Assessed:
    """A function with its records and both outcomes. `moved` is None while the records change nothing."""

    function: FunctionData
    records: Records
    design: Outcome
    moved: Outcome | None = None

    @property
    def live(self) -> Outcome:
        return self.moved or self.design

    @property
    def tests(self) -> list[TestDue]:
        return [test for group in self.records.values() for test in group.tests]

    @property
    def overdue(self) -> list[TestDue]:
        return [test for test in self.tests if test.overdue_days]

    @property
    def field_rates(self) -> list[FieldRate]:
        found = (rate for group in self.records.values() for rate in group.rates.values())
        return list({rate.key: rate for rate in found}.values())

    @property
    def down(self) -> list[RecordData]:
        return [record for group in self.records.values() for records in group.down.values() for record in records]

    @property
    def uncounted(self) -> dict[str, list[RecordData]]:
        found: dict[str, list[RecordData]] = {}
        for group in self.records.values():
            for reason, records in group.uncounted.items():
                found.setdefault(reason, []).extend(records)
        return found


def assess(function: FunctionData, records: Records, design: Outcome | None = None) -> Assessed:
    """`design` saves working that outcome out again."""
    design = design or verify_design(function)
    live = verify_live(function, records, design)
    return Assessed(function, records, design, None if live is design else live)


def verify_design(function: FunctionData) -> Outcome:
    """With the catalogue's rates, every test on time and every channel in service."""
    missing = list(_missing_from(function))
    groups = []
    for group in function.groups:
        if lacks := list(_missing_from_group(group, function)):
            missing += lacks
            continue
        try:
            groups.append(_as_group(group))
        except ValidationError as error:
            missing += [f"{group.name}: {why}" for faults in errors_by_field(error).values() for why in faults]
    if missing:
        return Outcome("incomplete", (*dict.fromkeys(missing), *function.target_missing), warnings=doubts(function))
    return _judge(function, groups)


def verify_live(function: FunctionData, records: Records, design: Outcome) -> Outcome:
    """With field rates, late tests and channels down. It is `design` itself when the records change nothing."""
    if design.case is None:
        return design
    pairs = zip(function.groups, design.case.subsystems, strict=True)
    try:
        groups = [_as_it_stands(group, records.get(data.id, GroupRecords())) for data, group in pairs]
    except ArithmeticError:
        return _out_of_range(function)
    if all(live is planned for live, planned in zip(groups, design.case.subsystems, strict=True)):
        return design
    return _judge(function, groups)


def doubts(function: FunctionData) -> tuple[Caution, ...]:
    """Implausible rates, in the unit in which they were entered."""
    return tuple(
        Caution("implausible-rate", f"{device.name}: {RATES[name]} of {doubt}")
        for device in function.devices
        for name, rate in device.rates.items()
        if rate and (doubt := doubt_about_rate(rate, device.rate_unit))
    )


def _judge(function: FunctionData, groups: list[Group]) -> Outcome:
    target = function.target or Target(sil=0, high_demand=function.high_demand)
    case = VerificationCase(subsystems=tuple(groups), target=target, architecture=function.architecture)
    try:
        found = verify(case, explain=False)
    except ArithmeticError:
        return _out_of_range(function)
    warnings = (*doubts(function), *(each for each in found.warnings if each.code != "implausible-rate"))
    warnings += tuple(_shared_tags(function))
    outcome = Outcome("no target", (), found.figure, found.figures, None, case, warnings)
    if function.target_missing:
        return replace(outcome, status="incomplete", missing=function.target_missing)
    if function.target is None:
        return outcome
    status: Status = "passes" if found.verdict.meets_target else "fails"
    return replace(outcome, status=status, verdict=found.verdict)


def _out_of_range(function: FunctionData) -> Outcome:
    why = "A rate or a time is too large to calculate with. Check its unit."
    return Outcome("incomplete", (why,), warnings=doubts(function))


def _missing_from(function: FunctionData) -> Iterator[str]:
    roles = {group.role for group in function.groups}
    yield from (f"The design has no {label.lower()}." for role, label in ROLES.items() if role not in roles)
    if len(function.groups) > MAX_SUBSYSTEMS:
        yield f"A function can have {MAX_SUBSYSTEMS} groups at most."


def _missing_from_group(group: GroupData, function: FunctionData) -> Iterator[str]:
    count = VOTES[group.vote].channels
    if len(group.channels) not in (1, count):
        yield f"{group.name}: a {group.vote} vote needs {count} channels, and it has {len(group.channels)}."
    if not group.test_interval_h:
        yield f"{group.name}: the proof-test interval is missing."
    for tag in {tag for tag in group.tags if group.tags.count(tag) > 1}:
        yield f"{group.name}: {tag} is in more than one channel, but one device cannot back itself up."
    for number, channel in enumerate(group.channels, 1):
        device = channel.device
        if device is None:
            yield f"{group.name}: {channel.tag or f'channel {number}'} has no device."
            continue
        if blank := [symbol for name, symbol in RATES.items() if device.rates.get(name) is None]:
            yield f"{device.name} has no {', '.join(blank)}. Enter 0 for a kind of failure that it does not have."
        if function.architecture == "route-1h" and not device.device_type:
            yield f"{device.name} has no type, A or B, which route 1H needs."


def _shared_tags(function: FunctionData) -> Iterator[Caution]:
    tags = [tag for group in function.groups for tag in set(group.tags)]
    for tag in sorted({tag for tag in tags if tags.count(tag) > 1}):
        yield Caution("shared-tag", f"{tag} is in more than one group. The figures take the groups as independent.")


def _as_group(group: GroupData) -> Group:
    channels = [_as_device(channel) for channel in group.channels]
    fields = {"name": group.name, "vote": group.vote, "test_interval_h": group.test_interval_h, "channels": channels}
    # One channel has no common cause, and a model left over from a larger vote would only switch off annex B.
    return Group.model_validate(fields | group.model | ({"common_cause": "beta"} if group.vote == "1oo1" else {}))


def _as_device(channel: ChannelData) -> dict[str, Any]:
    device = channel.device
    assert device is not None
    claims = {"name": device.name, "device_type": device.device_type, "systematic_capability": device.capability}
    return claims | device.rates_per_h


def _as_it_stands(group: Group, records: GroupRecords) -> Group:
    changes: dict[str, Any] = {}
    if any(rate.live_per_h != rate.assumed_per_h for rate in records.rates.values()):
        changes["channels"] = tuple(
            device.model_copy(update={"lambda_du": records.rates[index].live_per_h})
            if index in records.rates
            else device
            for index, device in enumerate(group.channels)
        )
    if records.down:
        # One row that stands for N channels has one tag, which is then the whole group.
        down = records.down if len(group.channels) == group.voting.channels else range(group.voting.channels)
        changes["channels_down"] = tuple(down)
    return with_late_tests(group.model_copy(update=changes) if changes else group, records)


def with_late_tests(group: Group, records: GroupRecords) -> Group:
    """The group with each overdue interval stretched to the time since its oldest test."""

    def waited_h(kind: TestKind) -> float:
        return max((test.waited_h for test in records.tests if test.kind == kind and test.overdue_days), default=0.0)

    proof_h, partial_h = waited_h("proof"), waited_h("partial")
    if not proof_h and not partial_h:
        return group
    changes = {"test_interval_h": max(proof_h, group.test_interval_h)}
    if group.mission_h:
        # A subsystem left untested past the end of its mission has not been renewed either.
        changes["mission_h"] = max(group.mission_h, proof_h)
    if group.partial_test_interval_h:
        changes["partial_test_interval_h"] = max(partial_h, group.partial_test_interval_h, proof_h / (MAX_TESTS - 1))
    late = group.model_copy(update=changes)
    # A late proof test that lands just after a partial one can lower the average. A delay earns no credit.
    return group if group.partial_test_coverage and figures_of(late).pfd < figures_of(group).pfd else late
