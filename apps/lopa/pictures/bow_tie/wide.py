"""The bow-tie from left to right, for a wide screen and for paper."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils.safestring import SafeString

from apps.core.charts import svg
from apps.lopa.pictures.bow_tie import shapes
from apps.lopa.pictures.bow_tie.content import Arm, BowTie, Gate
from apps.lopa.pictures.bow_tie.shapes import LEAD, SIZE, SMALL, Box

_BOX, _CARD, _GAP, _HEAD = 168, 112, 14, 22
_PITCH = _CARD + _GAP
_MARGIN, _TOP = 10, 28
# More barriers than these go on to a second line, so that the type keeps its size.
_MOST_BEFORE, _MOST_AFTER = 4, 2
_ARMS_ON_A_PAGE = 7


@dataclass(frozen=True)
class _Row:
    """An arm's barriers in lines, each barrier with its name wrapped."""

    box: Box
    lines: list[list[tuple[Gate, list[str]]]]

    @classmethod
    def of(cls, arm: Arm, columns: int) -> "_Row":
        cards = [(gate, svg.wrap(gate.name, _CARD - 6, SIZE, 5)) for gate in arm.gates]
        return cls(Box.of(arm, _BOX), [cards[at : at + columns] for at in range(0, len(cards), columns or 1)])

    @property
    def heights(self) -> list[float]:
        return [_HEAD + 24 + LEAD * max(len(name) for _, name in line) for line in self.lines]

    @property
    def cards_height(self) -> float:
        return sum(self.heights) + _GAP * (len(self.lines) - 1)

    @property
    def height(self) -> float:
        return max(self.box.height, self.cards_height)


class _Wing:
    """One side. Its barriers stand close to the event, where those that several arms share tend to line up."""

    def __init__(self, arms: Sequence[Arm], most: int, is_left: bool) -> None:
        self.columns = min(max((len(arm.gates) for arm in arms), default=0), most)
        self.rows, self.is_left = [_Row.of(arm, self.columns) for arm in arms], is_left
        self.width = _MARGIN + _BOX + _GAP + self.columns * _PITCH
        self.height = sum(row.height + _GAP for row in self.rows) - _GAP

    def draw(self, left: float, knot: svg.Position, least_height: float) -> Iterator[str]:
        colour = shapes.THREAT if self.is_left else shapes.HARM
        outer, inner = (left, left + self.width) if self.is_left else (left + self.width, left)
        half = max(self.height, least_height) / 2 + _MARGIN
        top, bottom = knot[1] - half, knot[1] + half
        outline = [(outer, top), (inner, top), knot, (inner, bottom), (outer, bottom)]
        yield svg.polygon(outline, fill=shapes.tint(colour, 0.07))
        y = knot[1] - self.height / 2
        for row in self.rows:
            yield from self._row(row, left, y + row.height / 2, knot, colour)
            y += row.height + _GAP

    def _row(self, row: _Row, left: float, middle: float, knot: svg.Position, colour: str) -> Iterator[str]:
        start = left + _MARGIN + _BOX + _GAP if self.is_left else left + _GAP
        end = start + self.columns * _PITCH - _GAP
        cards, track, top = [], [], middle - row.cards_height / 2
        for index, (line, height) in enumerate(zip(row.lines, row.heights, strict=True)):
            first = start + (self.columns - len(line)) * _PITCH * self.is_left
            cards += [_card(*card, first + place * _PITCH, top, height) for place, card in enumerate(line)]
            before, after, y = start - _GAP / 2 + 2 * bool(index), end + _GAP / 2, top + height / 2
            track += [(after, top - _GAP / 2), (before, top - _GAP / 2)] if index else []
            track += [(before, y), (after, y)]
            top += height + _GAP
        track = track or [(start - _GAP / 2, middle), (end + _GAP / 2, middle)]
        # The box stands level with the end of the track that meets it.
        slack = (row.height - row.box.height) / 2
        meets = track[0 if self.is_left else -1][1]
        box_top = middle + min(max(meets - middle, -slack), slack) - row.box.height / 2
        box_left = left + _MARGIN if self.is_left else end + _GAP
        points = [(box_left + _BOX, meets), *track, knot] if self.is_left else [knot, *track, (box_left, meets)]
        yield svg.polyline(points, stroke=shapes.LINE, stroke_width=2)
        yield row.box.draw(box_left, box_top, colour)
        yield from cards


def _card(gate: Gate, name: list[str], x: float, y: float, height: float) -> str:
    colour, filled, middle = shapes.colour_of(gate), shapes.is_alarming(gate), y + _HEAD / 2 + 1
    ink, paper = (svg.WHITE, colour) if filled else (colour, svg.WHITE)
    parts = [shapes.frame(gate, x, y, _CARD, height)]
    if filled:
        parts.append(svg.rect(x, y, _CARD, _HEAD, rx=3, fill=colour))
    else:
        parts.append(svg.rect(x + 1, y + 1, _CARD - 2, _HEAD - 1, rx=3, fill=shapes.tint(colour, 0.12)))
    if gate.state:
        parts += shapes.symbol(gate.state, x + 14, middle, ink, paper)
        parts.append(svg.text(x + 27, middle, gate.state.capitalize(), size=SMALL, bold=True, fill=ink))
    if (gate.kind == "SIF" and gate.state != "unwatched") or not gate.state:
        parts.append(svg.text(x + _CARD - 6, middle, gate.kind, size=10, anchor="end", fill=ink))
    spare = height - _HEAD - 24 - LEAD * len(name)
    parts += shapes.text_lines(x + _CARD / 2, y + _HEAD + 4 + spare / 2, name, "middle")
    parts.append(shapes.figure_of(gate, x + _CARD / 2, y + height - 11, "middle"))
    return shapes.linked(gate, parts)


def _knot_words(event: str) -> tuple[float, list[str]]:
    """The smallest circle that holds them, up to a limit."""
    for radius in (50, 60, 70, 82):
        rows = svg.wrap(event, 1.6 * radius, SIZE * 1.12, int(1.25 * radius / LEAD))
        if not any(row.endswith("…") for row in rows):
            break
    return radius, rows


def _knot(tie: BowTie, x: float, y: float, radius: float, rows: list[str]) -> Iterator[str]:
    colour = shapes.verdict_colour(tie)
    words = (
        svg.text(x, y + (index - (len(rows) - 1) / 2) * LEAD, row, size=13, anchor="middle", bold=True, fill=svg.WHITE)
        for index, row in enumerate(rows)
    )
    disc = svg.circle(x, y, radius, fill=svg.DANGER if tie.over else shapes.EVENT, stroke=svg.WHITE, stroke_width=3)
    yield svg.group(disc, *words, tooltip=tie.event)
    if not tie.verdict:
        return
    width = svg.text_width(tie.verdict, SMALL) + 14
    yield svg.rect(x - width / 2, y + radius - 6, width, 20, rx=10, fill=svg.WHITE, stroke=colour, stroke_width=1.5)
    yield svg.text(x, y + radius + 4, tie.verdict, size=SMALL, anchor="middle", bold=True, fill=colour)


def wide_picture(tie: BowTie, described: bool = True) -> SafeString:
    before, after = _Wing(tie.threats, _MOST_BEFORE, True), _Wing(tie.harms, _MOST_AFTER, False)
    radius, rows = _knot_words(tie.event)
    least = 2 * radius + 10
    body = max(before.height, after.height, least) + 2 * _MARGIN
    reaches = [radius + min(22 + wing.height / 9, 130) for wing in (before, after)]
    x, y = before.width + reaches[0], _TOP + body / 2
    width, height = x + reaches[1] + after.width, _TOP + body + (22 if tie.footnote else 6)
    right = width - after.width
    titles = [
        (_MARGIN + _BOX / 2, "Initiating events"),
        (before.width - (before.columns * _PITCH + _GAP) / 2, "Prevention" if before.columns else ""),
        (x, "Event"),
        (right + (after.columns * _PITCH + _GAP) / 2, "Mitigation" if after.columns else ""),
        (width - _MARGIN - _BOX / 2, "Consequences"),
    ]
    parts = [
        *(
            svg.text(at, 13, words, size=SMALL, anchor="middle", bold=True, fill=svg.MUTED)
            for at, words in titles
            if words
        ),
        *before.draw(0, (x, y), least),
        *after.draw(right, (x, y), least),
        *_knot(tie, x, y, radius, rows),
    ]
    if tie.footnote:
        parts.append(svg.text(_MARGIN, height - 9, tie.footnote, size=SMALL, fill=svg.MUTED))
    return svg.figure(f"Bow-tie of “{tie.event}”", width, height, parts, tie.in_words() if described else "")


def printed_pictures(tie: BowTie) -> Iterator[SafeString]:
    """One for each page that it needs. A side that fits on one page is repeated on all."""
    count = math.ceil(max(len(tie.threats), len(tie.harms), 1) / _ARMS_ON_A_PAGE)

    def share(arms: tuple[Arm, ...], page: int) -> tuple[Arm, ...]:
        if len(arms) <= _ARMS_ON_A_PAGE:
            return arms
        return arms[len(arms) * page // count : len(arms) * (page + 1) // count]

    for page in range(count):
        footnote = f"Part {page + 1} of {count}. The figure at the event is for all parts." if count > 1 else ""
        part = replace(tie, threats=share(tie.threats, page), harms=share(tie.harms, page), footnote=footnote)
        yield wide_picture(part, described=False)
