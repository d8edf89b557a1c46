"""From a function's plain data to its figures and verdict, as designed and as the records leave it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from pydantic import ValidationError

from apps.sis.cases import as_it_stands, as_subsystem
from apps.sis.data import FieldRate, FunctionData, RecordData, Records, TestDue
from apps.sis.findings import doubts, findings, missing_from, missing_from_stage, shared_hardware
from safetycalc.base import Caution, Step, errors_by_field
from safetycalc.sif import FunctionResult
from safetycalc.sif.verdict import DesignCase, NamedSubsystem, Target, Verdict, verify

Status = Literal["passes", "fails", "incomplete", "no target"]


@dataclass(frozen=True)
class Outcome:
    """Figures need a whole design, and a verdict needs a target too. `missing` says what either lacks."""

    status: Status
    missing: tuple[str, ...] = ()
    figure: float | None = None
    figures: FunctionResult | None = None
    verdict: Verdict | None = None
    case: DesignCase | None = None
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
    missing, subsystems = list(missing_from(function)), []
    shared = tuple(shared_hardware(function))
    for stage in function.stages:
        if lacks := list(missing_from_stage(stage, function)):
            missing += lacks
            continue
        try:
            subsystems.append(as_subsystem(stage, function))
        except ValidationError as error:
            for path, faults in errors_by_field(error).items():
                where = stage.groups[int(path.split(".")[1])] if path.startswith("groups.") else stage
                missing += [f"{where.name}: {why}" for why in faults]
    # The figures would credit a redundancy that is not there, so none are given.
    missing += [each.message for each in shared]
    if missing:
        lacking = (*dict.fromkeys(missing), *function.target_missing)
        return Outcome("incomplete", lacking, warnings=(*doubts(function), *shared))
    return judge(function, subsystems)


def verify_live(function: FunctionData, records: Records, design: Outcome) -> Outcome:
    """With field rates, late tests and channels down. It is `design` itself when the records change nothing."""
    if design.case is None:
        return design
    pairs = zip(function.stages, design.case.subsystems, strict=True)
    try:
        subsystems = [as_it_stands(planned, stage, records) for stage, planned in pairs]
    except ArithmeticError:
        return _out_of_range(function)
    if all(live is planned for live, planned in zip(subsystems, design.case.subsystems, strict=True)):
        return design
    return judge(function, subsystems)


def judge(function: FunctionData, subsystems: Sequence[NamedSubsystem]) -> Outcome:
    """The outcome of the function if its stages were these subsystems."""
    target = function.target or Target(sil=0, high_demand=function.high_demand)
    case = DesignCase(subsystems=tuple(subsystems), target=target, architecture=function.architecture)
    try:
        found = verify(case, explain=False)
    except ArithmeticError:
        return _out_of_range(function)
    warnings = (*doubts(function), *(each for each in found.warnings if each.code != "implausible-rate"))
    outcome = Outcome("no target", (), found.figure, found.figures, None, case, (*warnings, *findings(function)))
    if function.target_missing:
        return replace(outcome, status="incomplete", missing=function.target_missing)
    if function.target is None:
        return outcome
    status: Status = "passes" if found.verdict.meets_target else "fails"
    return replace(outcome, status=status, verdict=found.verdict)


def _out_of_range(function: FunctionData) -> Outcome:
    why = "A rate or a time is too large to calculate with. Check its unit."
    return Outcome("incomplete", (why,), warnings=doubts(function))
