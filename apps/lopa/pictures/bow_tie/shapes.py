"""The parts that both layouts draw. A state shows by its shape and its word, as well as by its colour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from apps.core.charts import svg
from apps.lopa.pictures.bow_tie.content import Arm, BowTie, Gate

SIZE, LEAD = 12, 14.5
SMALL, SMALL_LEAD = 11, 13.5
LINE = "#8793a1"
THREAT, HARM = svg.ACCENT, "#7a4aa3"
EVENT = svg.INK
_COLOURS = {"healthy": "#16703f", "degraded": "#9a5b00", "out": svg.DANGER}
_PAD = 8


def colour_of(gate: Gate) -> str:
    return _COLOURS.get(gate.state, svg.MUTED)


def tint(colour: str, share: float = 0.1) -> str:
    return svg.blend(svg.WHITE, colour, share)


def is_alarming(gate: Gate) -> bool:
    return gate.state in ("degraded", "out")


def verdict_colour(tie: BowTie) -> str:
    return svg.MUTED if tie.over is None else svg.DANGER if tie.over else _COLOURS["healthy"]


def symbol(state: str, x: float, y: float, ink: str, paper: str) -> Iterator[str]:
    """About 14 across, centred on the point."""
    if state == "healthy":
        yield svg.circle(x, y, 7, fill=ink)
        yield svg.polyline([(x - 3.5, y), (x - 1, y + 2.8), (x + 3.6, y - 2.8)], stroke=paper, stroke_width=1.8)
    elif state == "degraded":
        yield svg.polygon([(x, y - 8), (x + 8.5, y + 7), (x - 8.5, y + 7)], fill=ink)
        yield svg.line(x, y - 3, x, y + 5.4, stroke=paper, stroke_width=1.9, stroke_dasharray="5.2 1.3")
    elif state == "out":
        yield svg.rect(x - 7, y - 7, 14, 14, fill=ink)
        for turn in (-3.6, 3.6):
            yield svg.line(x - 3.6, y - turn, x + 3.6, y + turn, stroke=paper, stroke_width=2)
    elif state == "unwatched":
        yield svg.polygon([(x, y - 8), (x + 8, y), (x, y + 8), (x - 8, y)], fill=paper, stroke=ink, stroke_width=1.2)
        yield svg.text(x, y, "?", size=9, anchor="middle", bold=True, fill=ink)
    elif state == "proposed":
        yield svg.circle(x, y, 6.5, fill="none", stroke=ink, stroke_width=1.3, stroke_dasharray="2.5 2")


def frame(gate: Gate, x: float, y: float, width: float, height: float) -> str:
    dashes = "4 3" if gate.state in ("unwatched", "proposed") else None
    outline = {"stroke": colour_of(gate), "stroke_width": 2 if is_alarming(gate) else 1, "stroke_dasharray": dashes}
    return svg.rect(x, y, width, height, rx=4, fill=tint(colour_of(gate), 0.07 * is_alarming(gate)), **outline)


def figure_of(gate: Gate, x: float, y: float, anchor: str) -> str:
    alarming = is_alarming(gate)
    colour = colour_of(gate) if alarming else svg.WARN if gate.doubted else svg.MUTED
    words = gate.figure + (" ?" if gate.doubted else "")
    return svg.text(x, y, words, size=SMALL, anchor=anchor, bold=alarming or gate.doubted, fill=colour)


def linked(gate: Gate, parts: Sequence[str]) -> str:
    said = ". ".join(filter(None, (gate.name, gate.state.capitalize(), gate.reason)))
    return svg.link(gate.url, svg.group(*parts, tooltip=said))


def text_lines(x: float, top: float, rows: Sequence[str], anchor: str = "start", bold: bool = False) -> Iterator[str]:
    for index, row in enumerate(rows):
        yield svg.text(x, top + (index + 0.5) * LEAD, row, size=SIZE, anchor=anchor, bold=bold)


@dataclass(frozen=True)
class Box:
    """An initiating event or a harm, as tall as its words need."""

    arm: Arm
    width: float
    title: list[str]
    details: list[str]

    @classmethod
    def of(cls, arm: Arm, width: float) -> "Box":
        room = width - 2 * _PAD - 3
        details = [row for each in arm.details for row in svg.wrap(each, room, SMALL, 2)]
        return cls(arm, width, svg.wrap(arm.text, room, SIZE * 1.03, 7), details)

    @property
    def height(self) -> float:
        return 2 * _PAD + len(self.title) * LEAD + len(self.details) * SMALL_LEAD

    def draw(self, x: float, y: float, colour: str) -> str:
        left, below = x + _PAD + 3, y + _PAD + 1 + len(self.title) * LEAD
        return svg.group(
            svg.rect(x, y, self.width, self.height, rx=4, fill=svg.WHITE, stroke=colour),
            svg.rect(x, y, 5, self.height, rx=2, fill=colour),
            *text_lines(left, y + _PAD - 1, self.title, bold=True),
            *(
                svg.text(left, below + (index + 0.5) * SMALL_LEAD, row, size=SMALL, fill=svg.MUTED)
                for index, row in enumerate(self.details)
            ),
            tooltip=self.arm.text,
        )
