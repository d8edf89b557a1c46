"""From placed values to pixels: the plot's frame, thinning, clipping, and the symbols of points."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from apps.core.charts import svg
from apps.core.charts.axes import Floats
from apps.core.charts.svg import Position

Shape = Literal["circle", "ring", "square", "diamond", "triangle"]


@dataclass(frozen=True, slots=True)
class Point:
    """A point or a bar. `href` is an address within this site; `colour` overrides that of its series."""

    x: Any
    y: Any
    tooltip: str = ""
    href: str = ""
    colour: str = ""


@dataclass(frozen=True)
class Frame:
    """The plot's rectangle in pixels, and the placed values at its edges."""

    left: float
    top: float
    right: float
    bottom: float
    x_span: tuple[float, float]
    y_span: tuple[float, float]

    def x(self, placed: Any) -> Any:
        low, high = self.x_span
        return self.left + (placed - low) / (high - low) * (self.right - self.left)

    def y(self, placed: Any) -> Any:
        low, high = self.y_span
        return self.bottom - (placed - low) / (high - low) * (self.bottom - self.top)

    def x_within(self, placed: Any) -> Any:
        return np.clip(self.x(placed), self.left, self.right)

    def y_within(self, placed: Any) -> Any:
        return np.clip(self.y(placed), self.top, self.bottom)

    def holds(self, x: float, y: float) -> bool:
        return self.left - 0.5 <= x <= self.right + 0.5 and self.top - 0.5 <= y <= self.bottom + 0.5

    def runs(self, xs: Floats, ys: Floats) -> Iterator[list[Position]]:
        """A series as unbroken runs of pixels. A missing value or the frame's edge ends a run."""
        run: list[Position] = []
        for start, end in pairwise(zip(*(column.tolist() for column in thin(self.x(xs), self.y(ys))), strict=True)):
            inside = self._clipped(start, end)
            if run and (inside is None or inside[0] != run[-1]):
                yield run
                run = []
            if inside:
                run += inside[1:] if run else inside
        if run:
            yield run

    def _clipped(self, start: Position, end: Position) -> list[Position] | None:
        if self.holds(*start) and self.holds(*end):
            return [start, end]
        if not np.isfinite([start, end]).all():
            return None
        enter, leave = 0.0, 1.0
        for a, b, low, high in ((start[0], end[0], self.left, self.right), (start[1], end[1], self.top, self.bottom)):
            if a != b:
                first, last = sorted(((low - a) / (b - a), (high - a) / (b - a)))
                enter, leave = max(enter, first), min(leave, last)
            elif not low <= a <= high:
                return None
        if enter >= leave:
            return None
        return [(start[0] + (end[0] - start[0]) * t, start[1] + (end[1] - start[1]) * t) for t in (enter, leave)]


def thin(xs: Floats, ys: Floats, limit: int = 2000) -> tuple[Floats, Floats]:
    """At most about `limit` points of a series. Each stretch keeps its lowest and highest, so no spike is lost."""
    if len(xs) <= limit:
        return xs, ys
    size = -(-len(xs) * 2 // limit)
    stretches = np.pad(ys, (0, -len(ys) % size), constant_values=np.nan).reshape(-1, size)
    missing = np.isnan(stretches)
    starts = np.arange(len(stretches)) * size
    lowest = starts + np.where(missing, np.inf, stretches).argmin(axis=1)
    highest = starts + np.where(missing, -np.inf, stretches).argmax(axis=1)
    kept = np.unique(np.concatenate([lowest, highest, [0, len(xs) - 1]]))
    return xs[kept], ys[kept]


def symbol(shape: Shape, x: float, y: float, radius: float, colour: str, tooltip: str = "") -> str:
    if shape == "circle":
        return svg.circle(x, y, radius, fill=colour, tooltip=tooltip)
    if shape == "ring":
        return svg.circle(x, y, radius, fill=svg.WHITE, stroke=colour, stroke_width=1.5, tooltip=tooltip)
    corners = {
        "square": [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
        "diamond": [(0, -1.35), (1.35, 0), (0, 1.35), (-1.35, 0)],
        "triangle": [(0, -1.3), (1.25, 0.95), (-1.25, 0.95)],
    }[shape]
    return svg.polygon([(x + dx * radius, y + dy * radius) for dx, dy in corners], fill=colour, tooltip=tooltip)
