"""Which tags lie under a mark. Lengths are in points, as a share of the width is not a share of the height."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from apps.drawings.models import Mark, Sheet, TagPlace

Points = NDArray[np.float64]


def under_marks(sheet: Sheet, places: Sequence[TagPlace], marks: Sequence[Mark]) -> list[list[TagPlace]]:
    """For each mark: the tags whose lettering a stroke touches, or whose middle lies in an area."""
    size = np.array([sheet.width_pt, sheet.height_pt])
    middles = np.array([(place.x, place.y) for place in places]).reshape(-1, 2) * size
    halves = np.array([(place.width, place.height) for place in places]).reshape(-1, 2) * size / 2
    found = []
    for mark in marks:
        points = np.array(mark.points, dtype=float) * size
        is_area = mark.shape == Mark.Shape.AREA
        reach = np.zeros_like(halves) if is_area else halves + mark.width_pt / 2
        near = np.flatnonzero(((middles + reach >= points.min(0)) & (middles - reach <= points.max(0))).all(1))
        hit = _inside(middles[near], points) if is_area else _crossed(middles[near], reach[near], points)
        found.append([places[index] for index in near[hit]])
    return found


def _inside(middles: Points, corners: Points) -> NDArray[np.bool_]:
    """By winding number, as a canvas and a PDF fill an outline that crosses itself."""
    winding = np.zeros(len(middles), dtype=int)
    x, y = middles.T
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        side = (x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)
        winding += (y0 <= y) & (y1 > y) & (side > 0)
        winding -= (y0 > y) & (y1 <= y) & (side < 0)
    return winding != 0


def _crossed(middles: Points, halves: Points, line: Points) -> NDArray[np.bool_]:
    """A segment meets a box unless one of the box's axes, or its own normal, separates them."""
    crossed = np.zeros(len(middles), dtype=bool)
    for centre, half in zip((line[:-1] + line[1:]) / 2, (line[1:] - line[:-1]) / 2, strict=True):
        apart, normal = middles - centre, np.array([-half[1], half[0]])
        on_axes = (np.abs(apart) <= halves + np.abs(half)).all(1)
        crossed |= on_axes & (np.abs(apart @ normal) <= halves @ np.abs(normal))
    return crossed
