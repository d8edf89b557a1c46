"""Horizontal bars with their names and values, for shares and rankings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from apps.core.charts import svg
from apps.core.charts.axes import number_label

_ROW = 24


@dataclass(frozen=True, slots=True)
class Bar:
    """One bar. `text` stands after it in place of the value."""

    label: str
    value: float
    text: str = ""
    colour: str = svg.ACCENT
    href: str = ""


def bar_chart(title: str, bars: Sequence[Bar], *, width: int = 720, full: float | None = None) -> SafeString:
    """Bars from zero. `full` is the value that fills the width, by default the largest."""
    texts = [bar.text or number_label(bar.value) for bar in bars]
    lengths = [max(bar.value, 0) if math.isfinite(bar.value) else 0 for bar in bars]
    left = min(max((svg.text_width(bar.label) for bar in bars), default=0), width * 0.4) + 10
    room = width - left - max(map(svg.text_width, texts), default=0) - 10
    scale = room / (max([*lengths, full or 0]) or 1)
    rows = []
    for index, (bar, words, length) in enumerate(zip(bars, texts, lengths, strict=True)):
        y = (index + 0.5) * _ROW
        row = svg.group(
            svg.text(left - 8, y, svg.shorten(bar.label, left - 9), anchor="end"),
            svg.rect(left, y - 7, max(length * scale, 1), 14, fill=bar.colour),
            svg.text(left + length * scale + 6, y, words, fill=svg.MUTED),
            tooltip=f"{bar.label}: {words}",
        )
        rows.append(svg.link(bar.href, row))
    return svg.figure(title, width, max(len(bars), 1) * _ROW, rows)
