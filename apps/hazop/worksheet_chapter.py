"""The worksheet as a report prints it: a table for each node."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from apps.core.database import chunks
from apps.core.document import (
    MUTED,
    Cell,
    Column,
    Element,
    Heading,
    Paragraph,
    Run,
    Table,
    TableRow,
    Text,
    Tone,
    bold,
    lines,
    muted,
    sentences,
    small,
)
from apps.hazop.lines import Line, leaves, lines_of, stages_used
from apps.hazop.ranking import STAGES
from apps.hazop.tree import HazopRow, NodeBranch, Tree

# A deviation or a cause with more lines than this is written again, so that a reader need not leaf far back.
LINES_IN_A_SPAN = 120
# The columns of text, each with the stage of ranking that follows it.
_TEXTS = {"Deviation": "", "Causes": "", "Consequences": "before", "Safeguards": "with", "Recommendations": "after"}
_STAGES = STAGES | {"after": "After actions"}
_DEVIATION_WIDTH, _CODE_WIDTHS = 12.5, {"S": 3, "L": 3, "Risk": 3.9}
_ABOUT_A_NODE = {
    "intent": "Design intent",
    "design_conditions": "Design conditions",
    "operating_conditions": "Operating conditions",
    "drawings": "Drawings",
    "notes": "Notes",
}
_NODE = Tone("#000000", "#d7dee8")


def worksheet(tree: Tree) -> Iterator[Element]:
    key = "S is the severity: for people, unless marked P (people), E (environment) or A (asset). L is the likelihood."
    yield Paragraph(muted(key), leads=True)
    stages = stages_used(tree)
    columns, head = _columns(stages)
    for node in tree.nodes:
        title = f"Node {node.number}: {node.name}"
        yield Heading(title)
        if about := _about(node):
            yield Paragraph(about, leads=True)
        spans = (lines_of(tree, ends) for ends in chunks(leaves(node), LINES_IN_A_SPAN))
        if rows := [row for span in spans for row in _rows(span, stages, len(columns))]:
            yield Table(columns, rows, [[Cell(title, _NODE, across=len(columns))], *head], look="grid")
        else:
            yield Paragraph(muted("No deviations have been recorded."))


def _about(node: NodeBranch) -> Text:
    said = ((label, getattr(node, field)) for field, label in _ABOUT_A_NODE.items())
    return sentences(*([bold(f"{label}. "), text] for label, text in said if text))


def _columns(stages: Sequence[str]) -> tuple[list[Column], list[TableRow]]:
    text_width = (100 - _DEVIATION_WIDTH - sum(_CODE_WIDTHS.values()) * len(stages)) / (len(_TEXTS) - 1)
    columns, titles = list[Column](), list[Cell]()
    for title, stage in _TEXTS.items():
        columns.append(Column(title, text_width if columns else _DEVIATION_WIDTH))
        titles.append(Cell(title, down=2, align="centre"))
        if stage in stages:
            columns += [Column(name, width, "centre") for name, width in _CODE_WIDTHS.items()]
            titles.append(Cell(_STAGES[stage], across=len(_CODE_WIDTHS)))
    return columns, [titles, [*_CODE_WIDTHS] * len(stages)]


def _rows(span: list[Line], stages: Sequence[str], width: int) -> Iterator[TableRow]:
    for _, grouped in groupby(span, lambda line: line.deviation.id):
        own = list(grouped)
        deviation, rows = own[0].deviation, list[list[Cell | Text]]()
        if deviation.evidence:
            rows.append([Cell([bold("Evidence: "), deviation.evidence], Tone("#1c2530", MUTED.fill), across=width - 1)])
        for _, of_a_cause in groupby(own, lambda line: line.cause and line.cause.id):
            first, *others = of_a_cause
            rows.append([Cell(_cause(first), down=1 + len(others)), *_consequence(first, stages)])
            rows += [_consequence(line, stages) for line in others]
        text = _numbered(deviation.number, bold(deviation.text), own[0].deviation_tag, deviation.notes)
        yield [Cell(text, down=len(rows)), *rows[0]]
        yield from rows[1:]


def _numbered(number: str, text: Text, tag: str, notes: str) -> Text:
    return lines(sentences(small(number), text, small(tag)), _remark(notes))


def _remark(text: str) -> Text:
    return Run(text, MUTED, italic=True)


def _cause(line: Line) -> Text:
    if line.cause is None:
        return _remark("No credible cause" if line.deviation.no_credible_cause else "Not yet considered")
    return _numbered(line.cause.number, line.cause.text, line.cause_tag, line.cause.notes)


def _consequence(line: Line, stages: Sequence[str]) -> list[Cell | Text]:
    row = line.row
    if row is None:
        return []
    safeguards: Iterator[Text] = ([small(f"{number}. "), each.text] for number, each in enumerate(line.safeguards, 1))
    actions = (
        sentences(bold(f"R{each.number}"), each.text, None if each.state == "open" else small(f"({each.state})"))
        for each in line.recommendations
    )
    texts = {
        "before": _numbered(row.number, row.text, "", row.notes),
        "with": lines(*safeguards),
        "after": lines(*actions),
    }
    return [
        cell for stage, text in texts.items() for cell in (text, *(_ranking(row, stage) if stage in stages else ()))
    ]


def _ranking(row: HazopRow, stage: str) -> TableRow:
    """A severity that is not for people alone names its receptor."""
    risk = row.risk.stages[stage]
    named = set(risk.severities) != {"people"}
    severities = lines(*(f"{name[0].upper()}:" * named + code for name, code in risk.severities.items()))
    return [severities, risk.likelihood, Cell(bold(risk.rank.code), Tone.on(risk.rank.colour)) if risk.rank else ""]
