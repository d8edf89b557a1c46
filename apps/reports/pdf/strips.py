"""Plain rows of a table, painted as one picture. Their text stays text. Lengths are in points.

WeasyPrint takes over a millisecond to lay out a cell, which is most of a long report's time. A row whose cells each
hold a few words in one style needs none of that work.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from apps.core.charts import svg
from apps.core.document import Align, Run
from apps.reports.pdf.lettering import Words, ems, has_leftward_letters

# As print.css sets these looks.
PADDING_ABOVE = {"ruled": 2.835, "compact": 0.992}
_SIZE, _PADDING_BESIDE, _LINE_HEIGHT, _BASELINE = 8, 4, 10.8, 8.17
_RULE, _RULE_COLOUR = 0.4, "#c5ccd4"
_ANCHORS = {"start": ("start", 0), "centre": ("middle", 0.5), "number": ("end", 1)}
# A page breaks only between strips.
MOST_LINES = 8


@dataclass(frozen=True)
class PlainCell:
    run: Run
    lines: list[str]
    align: Align
    left: float
    width: float

    @classmethod
    def of(cls, words: Words, align: Align, left: float, width: float) -> "PlainCell | None":
        """None if it needs real layout."""
        run, text = words.runs[0] if words.runs else (Run(""), "")
        room = (width - 2 * _PADDING_BESIDE) / _SIZE
        styled = len(words.runs) > 1 or run.italic or run.small or run.mono or run.raised or run.badge
        if styled or has_leftward_letters(text) or words.most_lines(room) > MOST_LINES:
            return None
        lines = [each for paragraph in text.split("\n") for each in _wrapped(paragraph, run.bold, room)]
        return cls(run, lines, align, left, width) if all(ems(each, run.bold) <= room for each in lines) else None

    def painted(self, top: float) -> str:
        anchor, share = _ANCHORS[self.align]
        x = self.left + _PADDING_BESIDE + share * (self.width - 2 * _PADDING_BESIDE)
        style = f'text-anchor="{anchor}" fill="{escape(self.run.tone.ink if self.run.tone else svg.INK)}"'
        style += ' font-weight="bold"' * self.run.bold
        return "".join(
            f'<text x="{x:.2f}" y="{top + _BASELINE + number * _LINE_HEIGHT:.2f}" {style}>{escape(line)}</text>'
            for number, line in enumerate(self.lines)
            if line
        )


def _wrapped(paragraph: str, bold: bool, room: float) -> list[str]:
    lines: list[str] = []
    for word in paragraph.strip(" ").split(" "):
        if lines and ems(longer := f"{lines[-1]} {word}", bold) <= room:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


def lines_in(row: Sequence[PlainCell]) -> int:
    return max(len(cell.lines) for cell in row)


def strip(rows: Sequence[Sequence[PlainCell]], look: str, width: float) -> str:
    parts, top = [], 0.0
    for row in rows:
        parts += [cell.painted(top + PADDING_ABOVE[look]) for cell in row]
        top += 2 * PADDING_ABOVE[look] + lines_in(row) * _LINE_HEIGHT + _RULE
        parts.append(f'<rect y="{top - _RULE:.2f}" width="{width:.2f}" height="{_RULE}" fill="{_RULE_COLOUR}"/>')
    return f'<svg viewBox="0 0 {width:.2f} {top:.2f}" font-size="{_SIZE}">{"".join(parts)}</svg>'
