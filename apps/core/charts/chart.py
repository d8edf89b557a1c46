"""A chart with two axes. Add series to it, then render it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np
from django.utils.safestring import SafeString

from apps.core.charts import svg
from apps.core.charts.axes import Axis, CategoryAxis, Floats, Tick, Values
from apps.core.charts.marks import Frame, Point, Shape, symbol

_SIZE = 11
_LEGEND_ROW = 18

_Layer = Callable[[Frame], Iterable[str]]
_Swatch = Callable[[float, float], str]


class Chart:
    """Bands lie under the grid, series over it in the order they were added, and words on top.

    A series with a label enters the legend. None and NaN leave a gap. The title is for screen readers:
    the page or the report gives the visible heading.
    """

    def __init__(
        self, title: str, x: Axis, y: Axis, *, width: int = 720, height: int = 280, description: str = ""
    ) -> None:
        self.title, self.description = title, description
        self.x, self.y = x, y
        self.width, self.height = width, height
        self._xs: list[Floats] = [np.empty(0)]
        self._ys: list[Floats] = [np.empty(0)]
        self._under: list[_Layer] = []
        self._series: list[_Layer] = []
        self._over: list[_Layer] = []
        self._legend: dict[str, _Swatch] = {}

    def line(
        self, xs: Values, ys: Values, *, label: str = "", colour: str = svg.ACCENT, dashed: bool = False,
        width: float = 1.8, step: bool = False,
    ) -> Self:  # fmt: skip
        """A line. With `step`, each value holds until the next x."""
        px, py = self._place(xs, ys)
        if step:
            px, py = np.repeat(px, 2)[1:], np.repeat(py, 2)[:-1]
        pen: dict[str, Any] = {"stroke": colour, "stroke_width": width}
        pen["stroke_dasharray"] = svg.DASHES if dashed else None
        self._series.append(lambda frame: (svg.polyline(run, **pen) for run in frame.runs(px, py)))
        return self._keyed(label, lambda x, y: svg.line(x - 8, y, x + 8, y, **pen))

    def area(self, xs: Values, lows: Values, highs: Values, *, label: str = "", colour: str = svg.ACCENT) -> Self:
        """Shading between two curves."""
        px, below = self._place(xs, lows)
        _, above = self._place(xs, highs)
        known = np.isfinite(px + below + above)
        around_x, around_y = np.r_[px[known], px[known][::-1]], np.r_[above[known], below[known][::-1]]

        def draw(frame: Frame) -> Iterator[str]:
            outline = zip(frame.x_within(around_x), frame.y_within(around_y), strict=True)
            yield svg.polygon(outline, fill=colour, fill_opacity=0.14)

        self._series.append(draw)
        return self._keyed(label, lambda x, y: svg.rect(x - 7, y - 5, 14, 10, fill=colour, fill_opacity=0.2))

    def points(
        self, points: Sequence[Point], *, label: str = "", colour: str = svg.ACCENT, shape: Shape = "circle",
        radius: float = 3.5,
    ) -> Self:  # fmt: skip
        """Points. Of several that fall on one pixel, the first is drawn."""
        px, py = self._place([point.x for point in points], [point.y for point in points])

        def draw(frame: Frame) -> Iterator[str]:
            taken = set()
            for point, x, y in zip(points, frame.x(px).tolist(), frame.y(py).tolist(), strict=True):
                if frame.holds(x, y) and (pixel := (round(x), round(y), point.colour)) not in taken:
                    taken.add(pixel)
                    yield svg.link(point.href, symbol(shape, x, y, radius, point.colour or colour, point.tooltip))

        self._series.append(draw)
        return self._keyed(label if points else "", lambda x, y: symbol(shape, x, y, 3.5, colour))

    def bars(self, bars: Sequence[Point], *, label: str = "", colour: str = svg.ACCENT, width: float = 0.7) -> Self:
        """Upright bars from zero, or from the foot of a log axis. The width is in the units of x, or in days."""
        px, py = self._place([bar.x for bar in bars], [bar.y for bar in bars])
        zero = self._place([], [0])[1][0]
        self._xs += [px - width / 2, px + width / 2]

        def draw(frame: Frame) -> Iterator[str]:
            foot = frame.bottom if math.isnan(zero) else frame.y_within(zero)
            for bar, x, y in zip(bars, px, py, strict=True):
                if math.isfinite(x + y):
                    left, right, top = frame.x_within(x - width / 2), frame.x_within(x + width / 2), frame.y_within(y)
                    size = (left, min(top, foot), right - left, abs(foot - top))
                    yield svg.link(bar.href, svg.rect(*size, fill=bar.colour or colour, tooltip=bar.tooltip))

        self._series.append(draw)
        return self._keyed(label, lambda x, y: svg.rect(x - 5, y - 5, 10, 10, fill=colour))

    def band(
        self, *, x: tuple[Any, Any] = (None, None), y: tuple[Any, Any] = (None, None), text: str = "", label: str = "",
        colour: str = svg.MUTED, opacity: float = 0.1, tooltip: str = "",
    ) -> Self:  # fmt: skip
        """A shaded rectangle with `text` in its corner. None runs to the edge. A band never stretches an axis."""
        xs, ys = (np.where(np.isnan(ends), (-np.inf, np.inf), ends) for ends in (self.x.place(x), self.y.place(y)))
        fill = svg.blend(svg.WHITE, colour, opacity)

        def draw(frame: Frame) -> Iterator[str]:
            (left, right), (top, bottom) = sorted(frame.x_within(xs)), sorted(frame.y_within(ys))
            if right > left and bottom > top:
                yield svg.rect(left, top, max(right - left, 1), bottom - top, fill=fill, tooltip=tooltip)
            if text and bottom - top > 12 and right - left > svg.text_width(text, 10) + 8:
                yield svg.text(right - 4, top + 8, text, size=10, anchor="end", fill=svg.MUTED)

        self._under.append(draw)
        return self._keyed(label, lambda x, y: svg.rect(x - 7, y - 5, 14, 10, fill=fill))

    def rule(
        self, *, x: Any = None, y: Any = None, text: str = "", label: str = "", colour: str = svg.DANGER,
        dashed: bool = True,
    ) -> Self:  # fmt: skip
        """A reference line across the plot at one x or one y, with `text` beside it."""
        (px,), (py,) = self._place([x], [y])
        pen: dict[str, Any] = {"stroke": colour, "stroke_width": 1.2}
        pen["stroke_dasharray"] = svg.DASHES if dashed else None

        def draw(frame: Frame) -> Iterator[str]:
            if frame.holds(frame.left, at := frame.y(py)):
                yield svg.line(frame.left, at, frame.right, at, **pen)
                yield _words(frame, frame.left, at + (9 if at < frame.top + 14 else -8), text, colour, "start")
            if frame.holds(at := frame.x(px), frame.top):
                yield svg.line(at, frame.top, at, frame.bottom, **pen)
                yield _words(frame, at, frame.top + 8, text, colour, "start")

        self._over.append(draw)
        return self._keyed(label, lambda x, y: svg.line(x - 8, y, x + 8, y, **pen))

    def note(self, x: Any, y: Any, text: str, *, colour: str = svg.INK, anchor: str = "start", dy: float = -10) -> Self:
        """Words beside a place, `dy` pixels below it."""
        (px,), (py,) = self._place([x], [y])

        def draw(frame: Frame) -> Iterator[str]:
            if frame.holds(frame.x(px), frame.y(py)):
                yield _words(frame, frame.x(px), max(frame.y(py) + dy, 6), text, colour, anchor)

        self._over.append(draw)
        return self

    def render(self) -> SafeString:
        legend, rows = self._draw_legend()
        top = 10 + rows * _LEGEND_ROW
        bottom = self.height - (8 if self.x.hidden else 24) - (16 if self.x.label else 0)
        bottom -= 12 if isinstance(self.x, CategoryAxis) else 0
        across, up = max(2, self.width // 105), max(2, (bottom - top) // 42)
        x_span, y_span = self.x.span(np.concatenate(self._xs), across), self.y.span(np.concatenate(self._ys), up)
        x_ticks = [] if self.x.hidden else self.x.ticks(*x_span, across)
        y_ticks = [] if self.y.hidden else self.y.ticks(*y_span, up)
        y_ticks = [(at, svg.shorten(words, self.width / 4, _SIZE)) for at, words in y_ticks]
        # A least margin, so that charts stacked on one x axis line up.
        left = max([42, *(svg.text_width(words, _SIZE) + 10 for _, words in y_ticks)]) + (18 if self.y.label else 0)
        frame = Frame(left, top, self.width - 18, bottom, x_span, y_span)
        parts = [
            *(part for layer in self._under for part in layer(frame)),
            *self._draw_y_axis(frame, y_ticks),
            *self._draw_x_axis(frame, x_ticks),
            *(part for layer in self._series + self._over for part in layer(frame)),
            *legend,
        ]
        return svg.figure(self.title, self.width, self.height, parts, self.description)

    def _place(self, xs: Values, ys: Values) -> tuple[Floats, Floats]:
        self._xs.append(self.x.place(xs))
        self._ys.append(self.y.place(ys))
        return self._xs[-1], self._ys[-1]

    def _keyed(self, label: str, swatch: _Swatch) -> Self:
        if label:
            self._legend.setdefault(svg.shorten(label, self.width - 90, _SIZE), swatch)
        return self

    def _draw_legend(self) -> tuple[list[str], int]:
        parts, x, rows = [], math.inf, 0
        for label, swatch in self._legend.items():
            width = svg.text_width(label, _SIZE) + 36
            if x + width > self.width:
                x, rows = 60, rows + 1
            y = rows * _LEGEND_ROW - 8
            parts += [swatch(x + 8, y), svg.text(x + 21, y, label, size=_SIZE)]
            x += width
        return parts, rows

    def _draw_y_axis(self, frame: Frame, ticks: list[Tick]) -> Iterator[str]:
        for at, words in ticks:
            yield svg.line(frame.left, frame.y(at), frame.right, frame.y(at), stroke=svg.GRID)
            yield svg.text(frame.left - 6, frame.y(at), words, size=_SIZE, anchor="end", fill=svg.MUTED)
        if self.y.label:
            words = svg.shorten(self.y.label, self.height - 20, _SIZE)
            turned = f"translate(9 {svg.pixels((frame.top + frame.bottom) / 2)}) rotate(-90)"
            yield svg.group(svg.text(0, 0, words, size=_SIZE, anchor="middle", fill=svg.MUTED), transform=turned)

    def _draw_x_axis(self, frame: Frame, ticks: list[Tick]) -> Iterator[str]:
        yield svg.line(frame.left, frame.bottom, frame.right, frame.bottom, stroke=svg.MUTED)
        for at, words in ticks:
            x = frame.x(at)
            yield svg.line(x, frame.bottom, x, frame.bottom + 4, stroke=svg.MUTED)
            if isinstance(self.x, CategoryAxis):
                room = (frame.right - frame.left) / len(ticks) - 4
                yield svg.paragraph(x, frame.bottom + 19, words, room, lines=2, size=_SIZE, fill=svg.MUTED)
            else:
                x = min(x, self.width - svg.text_width(words, _SIZE) / 2)
                yield svg.text(x, frame.bottom + 14, words, size=_SIZE, anchor="middle", fill=svg.MUTED)
        if self.x.label:
            middle = (frame.left + frame.right) / 2
            yield svg.text(middle, self.height - 9, self.x.label, size=_SIZE, anchor="middle", fill=svg.MUTED)


def _words(frame: Frame, x: float, y: float, words: str, colour: str, anchor: str) -> str:
    """Words at a place, turned to its other side if they would leave the plot."""
    if not words:
        return ""
    width = svg.text_width(words, _SIZE) / (2 if anchor == "middle" else 1)
    if anchor != "end" and x + width > frame.right:
        anchor = "end"
    elif anchor != "start" and x - width < frame.left:
        anchor = "start"
    return svg.text(x + {"start": 5, "middle": 0, "end": -5}[anchor], y, words, size=_SIZE, anchor=anchor, fill=colour)
