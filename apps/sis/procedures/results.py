"""What a sheet's lines amount to, tag by tag, and the record that each tag then gets."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from apps.core.numbers import format_input
from apps.sis.models import ENTRY_FIELDS, ProofLine, ProofSheet
from apps.sis.wording import listed
from safetycalc.proof_test import FAILURES, Observation, State, worst_of

TONES = {"passed": "ok", "not done": "warn", "put right": "danger", "failed": "danger"}
WORDS = {"passed": "Passed", "not done": "Not done", "put right": "Failed, put right", "failed": "Failed"}


def observed(line: ProofLine, seen: Observation) -> str:
    if line.kind == ProofLine.Kind.TASK:
        return "Done" if seen.result else ""
    reading = "" if seen.value is None else f"{format_input(seen.value)} {line.unit}".strip()
    return ", ".join(filter(None, (reading, seen.result))) if reading else seen.result.capitalize()


def steps_text(lines: Sequence[ProofLine]) -> str:
    """
    >>> steps_text([ProofLine(number=number) for number in (1, 2, 4, 5, 6, 9)])
    'steps 1, 2, 4 to 6 and 9'
    """
    said = []
    for _, pairs in groupby(enumerate(line.number for line in lines), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        said += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"step{'s' * (len(lines) > 1)} {listed(said)}"


@dataclass(frozen=True)
class TagResult:
    """`failures` are the lines that count against the tag, and `undone` those that its test still lacks."""

    item_id: str
    tag: str
    state: State
    failures: tuple[ProofLine, ...]
    undone: tuple[ProofLine, ...]
    is_whole: bool

    @property
    def record(self) -> tuple[bool, State] | None:
        """What tells one kind of record from another. None if the tag gets no record."""
        return None if self.state == "not done" else (self.is_whole, self.state)

    @property
    def effect(self) -> str:
        lacks = f"{steps_text(self.undone)} not done" if self.undone else "no step that tests it"
        if self.state == "not done":
            return f"With {lacks}, it gets no record, and its due date stays."
        if self.state == "passed":
            return "A passed test, from which its next falls due."
        kind = "A failed test, from which its next falls due"
        kind = kind if self.is_whole else f"With {lacks}, its due date stays"
        down = " It counts as down until its record is finished." * (self.state == "failed")
        return f"A dangerous undetected failure, in {steps_text(self.failures)}. {kind}.{down}"


@dataclass(frozen=True)
class Results:
    sheet: ProofSheet
    lines: Sequence[ProofLine]

    @cached_property
    def tag_names(self) -> dict[str, str]:
        return {str(line.item): line.tag for line in self.lines if line.item}

    @cached_property
    def tags(self) -> list[TagResult]:
        return [self._of_tag(item, tag) for item, tag in self.tag_names.items()]

    def _of_tag(self, item: str, tag: str) -> TagResult:
        """A step with no tag must be done for any tag to pass. Its failure counts against the tag at fault."""
        own = [line for line in self.lines if str(line.item) == item]
        needed = [line for line in self.lines if str(line.item) == item or not line.item]
        failures = tuple(line for line in needed if line.state in FAILURES and str(line.item or line.blamed) == item)
        undone = tuple(line for line in needed if line.state == "not done")
        is_whole = not undone and any(line.kind != ProofLine.Kind.TASK for line in own)
        state = worst_of([*(line.state for line in failures), "passed" if is_whole else "not done"])
        return TagResult(item, tag, state, failures, undone, is_whole)

    @property
    def state(self) -> State:
        return worst_of([*(line.state for line in self.lines), *(each.state for each in self.tags)])

    @property
    def headline(self) -> str:
        return "Incomplete" if self.state == "not done" else WORDS[self.state]

    @property
    def progress(self) -> str:
        return f"{len(self.lines) - len(self.undone)} of {len(self.lines)} steps done"

    @property
    def undone(self) -> list[ProofLine]:
        return [line for line in self.lines if line.state == "not done"]

    @property
    def failures(self) -> list[ProofLine]:
        return [line for line in self.lines if line.state in FAILURES]

    @property
    def unblamed(self) -> list[ProofLine]:
        return [line for line in self.failures if line.is_of_the_whole and not line.blamed and self.tag_names]

    @property
    def unrecorded(self) -> str:
        """A warning, if a failure has no tag to go under."""
        lost = [line for line in self.failures if line.untagged or not self.tag_names]
        why = "No record can hold the failure in {}, which has no tag. The SIF's live figure does not know of it."
        return why.format(steps_text(lost)) if lost else ""

    @property
    def testers(self) -> list[str]:
        return list(dict.fromkeys(name for line in self.lines for name in line.entered_by))

    @property
    def fingerprint(self) -> str:
        """Of all that can be entered, so that nobody signs what they have not seen."""
        entries = [[getattr(line, name) for name in ENTRY_FIELDS] for line in self.lines]
        return hashlib.sha256(repr((self.sheet.work_order, self.sheet.remarks, entries)).encode()).hexdigest()[:24]


def results_of(sheet: ProofSheet) -> Results:
    return Results(sheet, list(sheet.lines.all()))
