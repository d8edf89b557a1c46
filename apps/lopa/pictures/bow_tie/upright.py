"""The bow-tie from top to bottom, for a phone."""

from django.utils.safestring import SafeString

from apps.core.charts import svg
from apps.lopa.pictures.bow_tie import shapes
from apps.lopa.pictures.bow_tie.content import Arm, BowTie, Gate
from apps.lopa.pictures.bow_tie.shapes import LEAD, SIZE, SMALL, Box

_WIDTH, _GAP, _INDENT = 310, 8, 16
_BOX = _WIDTH - 26
# Each arm runs down the left, behind its barriers. The trunk on the right joins the arms to the event.
_TRACK, _TRUNK = _INDENT + 16, _WIDTH - 10


class _Column:
    def __init__(self) -> None:
        self.y = 0.0
        self.lines: list[str] = []
        self.parts: list[str] = []

    def title(self, words: str) -> None:
        self.parts.append(svg.text(1, self.y + 9, words, size=SMALL, bold=True, fill=svg.MUTED))
        self.y += 22

    def join(self, *points: svg.Position) -> None:
        self.lines.append(svg.polyline(points, stroke=shapes.LINE, stroke_width=2))

    def box(self, arm: Arm, colour: str) -> None:
        box = Box.of(arm, _BOX)
        self.parts.append(box.draw(1, self.y, colour))
        self.y += box.height + _GAP

    def gate(self, gate: Gate) -> None:
        name, colour = svg.wrap(gate.name, _BOX - _INDENT - 40, SIZE, 4), shapes.colour_of(gate)
        # Tall enough for a finger.
        height, left = len(name) * LEAD + 29, _TRACK + 16
        under, said = self.y + height - 13, " ".join(filter(None, (gate.state, gate.kind)))
        parts = [
            shapes.frame(gate, _INDENT, self.y, _BOX + 1 - _INDENT, height),
            *shapes.symbol(gate.state, _TRACK, self.y + height / 2, colour, svg.WHITE),
            *shapes.text_lines(left, self.y + 6, name),
            svg.text(left, under, said[0].upper() + said[1:], size=SMALL, bold=True, fill=colour),
            shapes.figure_of(gate, _BOX - 7, under, "end"),
        ]
        self.parts.append(shapes.linked(gate, parts))
        self.y += height + _GAP

    def event(self, tie: BowTie) -> None:
        rows = svg.wrap(tie.event, _WIDTH - 40, SIZE * 1.12, 6)
        height, fill = len(rows) * LEAD + 42, svg.DANGER if tie.over else shapes.EVENT
        self.parts.append(svg.rect(1, self.y, _WIDTH - 2, height, rx=18, fill=fill))
        for index, row in enumerate([*rows, tie.verdict]):
            is_name = index < len(rows)
            y, size = self.y + 18 + index * LEAD + 5 * (not is_name), 13 if is_name else SIZE
            self.parts.append(svg.text(_WIDTH / 2, y, row, size=size, anchor="middle", bold=is_name, fill=svg.WHITE))
        self.y += height


def upright_picture(tie: BowTie) -> SafeString:
    column, joins = _Column(), []
    column.title("Initiating events, and prevention")
    for arm in tie.threats:
        top = column.y + _GAP
        column.box(arm, shapes.THREAT)
        for gate in arm.gates:
            column.gate(gate)
        column.join((_TRACK, top), (_TRACK, column.y + 2), (_TRUNK, column.y + 2))
        joins.append(column.y + 1)
        column.y += 20
    joins.append(column.y)
    column.event(tie)
    column.y += _GAP
    column.title("Mitigation, and consequences")
    for arm in tie.harms:
        top = column.y
        column.y += _GAP + 2
        for gate in arm.gates:
            column.gate(gate)
        column.join((_TRUNK, top), (_TRACK, top), (_TRACK, column.y + _GAP))
        joins.append(top + 1)
        column.box(arm, shapes.HARM)
        column.y += 10
    column.join((_TRUNK, joins[0]), (_TRUNK, joins[-1]))
    if tie.footnote:
        column.parts.append(svg.paragraph(1, column.y + 8, tie.footnote, _WIDTH, size=SMALL, anchor="start"))
        column.y += 34
    parts = [*column.lines, *column.parts]
    return svg.figure(f"Bow-tie of “{tie.event}”", _WIDTH, column.y - 14, parts, tie.in_words())
