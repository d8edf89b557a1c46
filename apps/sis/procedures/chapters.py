"""A procedure as a form to write on, and a sheet with what was entered."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from apps.core.document import (
    DANGER,
    NEUTRAL,
    OK,
    WARN,
    Cell,
    Column,
    Element,
    Facts,
    Heading,
    Keep,
    Note,
    Notice,
    Paragraph,
    Part,
    Table,
    TableRow,
    Text,
    badge,
    bold,
    lines,
    muted,
    toned,
)
from apps.core.snapshots import Snapshot
from apps.core.templatetags.ui import moment
from apps.sis.procedures.results import TONES, WORDS
from apps.sis.procedures.snapshot import NAME

RULE = (
    "Out of tolerance as found is a failed test, even when it is put right. A step that is not done is no pass, and "
    "resets no due date."
)
_TONES = {state: {"ok": OK, "warn": WARN, "danger": DANGER}[tone] for state, tone in TONES.items()}
_BOX = "□"

Shown = dict[str, Any]


def procedure_parts(snapshot: Snapshot) -> Iterator[Part]:
    yield Part(snapshot["subject"]["title"], _procedure(snapshot[NAME]))


def sheet_parts(snapshot: Snapshot) -> Iterator[Part]:
    yield Part(snapshot["subject"]["title"], _sheet(snapshot[NAME]))


def _procedure(shown: Shown) -> Iterator[Element]:
    yield from (Paragraph(text) for text in (shown["about"], shown["notes"]) if text)
    if shown["outdated"]:
        yield Notice("The design or the SRS has changed since these steps were made.", DANGER, shown["outdated"])
    if shown["departures"]:
        yield Notice("These steps have been edited away from the design and the SRS.", WARN, shown["departures"])
    yield Paragraph(muted(RULE), leads=True)
    yield _steps(shown["lines"], blank=True)
    yield _to_sign()


def _to_sign() -> Keep:
    columns = [Column("", 18), Column("Name", 28), Column("Signature", 26), Column("Date", 13), Column("Work order")]
    return Keep([Table(columns, [[bold("Tested by")], [bold("Entered by")], [bold("Remarks")]], look="form")])


def _sheet(shown: Shown) -> Iterator[Element]:
    signed = bool(shown["signed_at"])
    if shown["replaced_by"]:
        yield Notice(bold(f"This sheet has been corrected. {shown['replaced_by']} stands in its place."), DANGER)
    if not signed:
        yield Notice(bold("This sheet is not signed. It may still change, and no record comes from it."), WARN)
    facts = {
        "Result": badge(shown["headline"], _TONES[shown["state"]]),
        "Tested on": shown["tested_on"],
        "Work order": shown["work_order"],
        "Filled in by": "; ".join(shown["testers"]),
        "Signed by": signed and f"{shown['signed_by']}, {moment(shown['signed_at'])}",
        "Corrects": shown["corrects"] and f"{shown['corrects']}: {shown['reason']}",
        "Remarks": shown["remarks"],
    }
    yield Facts([(label, text) for label, text in facts.items() if text])
    if shown["outdated"]:
        yield Notice("The design or the SRS had changed since these steps were made.", WARN, shown["outdated"])
    if shown["unrecorded"]:
        yield Notice(shown["unrecorded"], DANGER)
    if signed and shown["tags"]:
        rows: list[TableRow] = [[bold(each["tag"]), _state(each["state"]), each["effect"]] for each in shown["tags"]]
        yield Table([Column("Tag", tight=True), Column("Result", tight=True), "What is recorded"], rows, look="compact")
    yield Heading("Steps", 3)
    yield from [Paragraph(shown["notes"], leads=True)] if shown["notes"] else ()
    yield _steps(shown["lines"], blank=False)
    yield Note(RULE + " The name is that of the account that signed, as the plant's audit trail records it." * signed)


def _state(state: str) -> Text:
    return toned(bold(WORDS[state]), _TONES[state])


def _steps(steps: Sequence[Shown], blank: bool) -> Table:
    rows: list[TableRow] = []
    for section, own in groupby(steps, itemgetter("section")):
        rows += [[Cell(bold(section), NEUTRAL, across=6)]] if section else []
        rows += [[str(step["number"]), *_asked(step), *(_to_fill(step) if blank else _filled(step))] for step in own]
    titles = {
        "": 4.5,
        "Step": 33.5,
        "Expected": 24,
        "As found": 13,
        "As left": 13,
        "Initials" if blank else "Result": 12,
    }
    return Table([Column(*each) for each in titles.items()], rows, look="grid")


def _asked(step: Shown) -> list[Text]:
    judged = step["kind"] == "reading" and not step["limits"] and muted("No limits are given: the tester judges.")
    return [
        lines(step["text"], *map(bold, step["remarks"])),
        lines(step["expected"], bold(step["limits"]), judged or ""),
    ]


def _to_fill(step: Shown) -> list[Text]:
    if step["kind"] == "task":
        return [f"{_BOX} Done", "", ""]
    verdict = "" if step["limits"] else f"{_BOX} Pass\n{_BOX} Fail"
    # The empty lines leave room for a pen.
    cell = muted(lines(f"\u00a0\n\u00a0\n{step['unit']}" if step["kind"] == "reading" else "", verdict))
    return [cell, cell, ""]


def _filled(step: Shown) -> list[Text]:
    done = step["kind"] == "task" and step["state"] == "passed"
    return [step["found"], step["left"], "" if done else _state(step["state"])]
