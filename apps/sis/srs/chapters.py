"""The SRS in print: as a document of its own, and in a study's SIL report."""

from collections.abc import Iterator, Sequence

from django.utils.text import capfirst

from apps.core.document import (
    DANGER,
    OK,
    WARN,
    Column,
    Element,
    Heading,
    Note,
    Notice,
    Paragraph,
    Part,
    Picture,
    Table,
    TableRow,
    Text,
    badge,
    bold,
    joined,
    lines,
    muted,
    sentences,
    steps_table,
)
from apps.core.numbers import format_input
from apps.core.snapshots import Snapshot
from apps.core.wording import counted
from apps.plants.models.functions import TripAction
from apps.sis.srs.snapshot import functions_in
from apps.sis.srs.specification import DEVICES, Duty, Line, Specification, general_topics
from apps.sis.verification import Assessed
from apps.sis.voting import voting_drawing
from apps.sis.wording import listed, target_text

_TONES = {"holds": OK, "fails": DANGER, "not checked": WARN}
_BLANK = badge("Blank", WARN)
_LABELLED = (Column(width=26), Column())
_NOT_APPROVED = (
    "This is the SRS as it stands, and no approved revision. An approved SRS is part of the SIL report of a study."
)


def document_parts(snapshot: Snapshot) -> Iterator[Part]:
    """For several SIFs the general requirements are printed once."""
    functions = functions_in(snapshot)
    several = len(functions) != 1
    if several:
        yield Part("Summary", _summary([Specification(each) for each in functions]))
        yield from general_parts(snapshot)
    for assessed in functions:
        title = assessed.function.name if several else f"Safety requirements specification of {assessed.function.name}"
        yield Part(title, _function(assessed, several), own_pages=several)


def _function(assessed: Assessed, several: bool) -> Iterator[Element]:
    function = assessed.function
    yield from () if several else [Notice(_NOT_APPROVED)]
    yield Paragraph(joined(" · ", [capfirst(function.state), function.node]))
    if drawing := voting_drawing(function, {}):
        yield Picture(drawing)
    yield from srs_elements(assessed, general_apart=several)
    if assumptions := function.requirements.get("assumptions"):
        yield Heading("Assumptions", 3)
        yield Paragraph(str(assumptions))


def _summary(specifications: Sequence[Specification]) -> Iterator[Element]:
    def row(srs: Specification) -> TableRow:
        checks = [badge(f"{check.label}: fails", DANGER) for check in srs.failed]
        checks += [badge(f"{len(srs.unchecked)} not checked", WARN)] if srs.unchecked else []
        return [
            lines(bold(srs.function.name), muted(srs.function.title)),
            target_text(srs.function),
            badge(counted(len(srs.blank_items), "blank"), WARN) if srs.blanks else badge("Complete", OK),
            lines(*checks) or badge("All hold", OK),
        ]

    yield Notice(_NOT_APPROVED)
    if specifications:
        yield Table(["SIF", "Target", Column("SRS", tight=True), "Checks"], list(map(row, specifications)))
    else:
        yield Paragraph("There are no SIFs yet.")


def general_parts(snapshot: Snapshot) -> Iterator[Part]:
    """Those that at least one of the SIFs takes."""
    functions = functions_in(snapshot)
    values = {name: each.function.requirements[name] for each in functions for name in each.function.srs.inherited}
    rows = [[bold(line.label), line.text] for topic in general_topics(values) for line in topic.lines if line.text]
    if rows:
        lead = Paragraph("These hold for every SIF whose own pages do not say otherwise.", leads=True)
        yield Part("General requirements", [lead, Table(_LABELLED, rows)])


def srs_elements(assessed: Assessed, general_apart: bool) -> Iterator[Element]:
    srs = Specification(assessed)
    if srs.blanks:
        items = [[bold(f"{title}: "), "; ".join(names)] for title, names in srs.blanks.items()]
        yield Notice(bold("Still blank in the SRS"), WARN, items)
    rows: list[TableRow] = [
        [bold(check.label), badge(capfirst(check.state), _TONES[check.state]), check.text] for check in srs.checks
    ]
    yield Table([Column("Check of the SRS", 26), Column("Result", tight=True), "Why"], rows, look="compact")
    for topic in srs.topics:
        content = list(_devices(srs) if topic.title == DEVICES else _lines(topic.lines, general_apart))
        yield from [Heading(topic.title, 3), *content] if content else ()


def _lines(own: Sequence[Line], general_apart: bool) -> Iterator[Element]:
    """Blank items share a row, as do those that are printed among the general requirements."""
    rows: list[TableRow] = [
        [bold(line.label), sentences(line.text, muted("(general)") if line.general else None)]
        for line in own
        if line.text and not (line.general and general_apart)
    ]
    if general := [line.label.partition(",")[0] for line in own if line.general and general_apart]:
        rows.append([bold("As the general requirements"), "; ".join(general)])
    if blank := [line.label.partition(",")[0] for line in own if line.is_blank]:
        rows.append([_BLANK, muted("; ".join(blank))])
    yield Table(_LABELLED, rows, look="compact")


def _devices(srs: Specification) -> Iterator[Element]:
    def named(duty: Duty) -> Text:
        return lines(bold(listed(duty.tags)), muted(f"{duty.group.name}, {duty.group.vote}"))

    def sensor(duty: Duty) -> TableRow:
        each, lacking = duty.setting, _BLANK if duty.setting.is_measured else muted("A contact")
        return [named(duty), each.trip_text or _BLANK, each.range_text or lacking, each.tolerance_text or lacking]

    def output(duty: Duty) -> TableRow:
        each = duty.setting
        power = str(TripAction(each.trip_action).label) if each.trip_action else _BLANK
        return [named(duty), each.action or _BLANK, each.success or _BLANK, power]

    if sensors := srs.duties("sensor"):
        yield Table([Column("Sensor", 26), "Trip point", "Range", "Accuracy"], list(map(sensor, sensors)))
    if outputs := srs.duties("final_element"):
        yield Table([Column("Output", 26), "Action", "Success is", "Power"], list(map(output, outputs)))
    if (response := srs.response) and response.at_least_s:
        yield steps_table(response.steps)
        if response.all_working_s is not None and response.all_working_s != response.seconds:
            quickest = format_input(response.all_working_s)
            yield Note(f"A vote may need any of its channels. While all of them work, the SIF takes {quickest} s.")
