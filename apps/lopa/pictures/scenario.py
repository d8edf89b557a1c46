"""One picture of a scenario: causes, layers in their order and the consequence, over the falling frequency."""

import math
from collections.abc import Callable, Collection, Iterator

from django.utils.safestring import SafeString

from apps.core.charts import svg
from apps.core.numbers import format_number
from safetycalc.bands import TOLERABLE, Boundary
from safetycalc.lopa.data import Cause, Layer, Modifier, Scenario
from safetycalc.lopa.scenario import Assessment, assess, counted_layers, counted_modifiers, has_proposals
from safetycalc.lopa.staircase import layers_of, staircase

_LEFT, _END, _GAP = 40, 134, 12
_BOX, _ROW, _PLOT = 56, 64, 130
_MOST_CAUSES = 8
_MODIFIER_COLOUR = svg.SERIES[3]


class _Columns:
    """The causes, a column for each layer and modifier, then the consequence."""

    def __init__(self, count: int) -> None:
        self.pitch = max(84, min(150, 500 / max(count, 1)))
        self.first = _LEFT + _END + _GAP
        self.last = self.first + max(count * self.pitch, 440)
        self.width = self.last + _END + 2

    def left(self, index: int) -> float:
        return self.first + index * self.pitch

    def middle(self, index: int) -> float:
        return self.left(index) + (self.pitch - _GAP) / 2


def scenario_picture(scenario: Scenario, boundary: Boundary, doubted: Collection[str] = ()) -> SafeString:
    """`doubted` holds the ids of the credits that have an open finding."""
    result = assess(scenario, boundary)
    stages: list[Layer | Modifier] = [*layers_of(scenario), *scenario.modifiers]
    columns = _Columns(len(stages))
    causes = scenario.causes[:_MOST_CAUSES]
    height = max(len(causes), 1) * _ROW
    parts: list[str] = [
        svg.box(columns.last, 2, _END, height - _ROW + _BOX, scenario.title, colour=svg.DANGER, size=11, bold=True)
    ]
    for row, cause in enumerate(causes):
        parts += _cause_row(scenario, cause, result.receptor or "people", stages, columns, 2 + row * _ROW, doubted)
    if hidden := len(scenario.causes) - len(causes):
        parts.append(svg.text(_LEFT, height + 4, f"and {hidden} more, counted below", size=10, fill=svg.MUTED))
        height += 14
    if result.missing or not result.mitigated_per_year:
        words = "The frequency is drawn once the scenario is complete." if result.missing else "The frequency is 0."
        parts.append(svg.text(_LEFT, height + 8, words, size=11, fill=svg.MUTED))
        height += 20
    else:
        parts += _falling_frequency(scenario, result, columns, height + 16)
        height += _PLOT + 34
    return svg.figure(f"Causes, layers and frequency of “{scenario.title}”", columns.width, height, parts)


def _cause_row(
    scenario: Scenario,
    cause: Cause,
    receptor: str,
    stages: list[Layer | Modifier],
    columns: _Columns,
    top: float,
    doubted: Collection[str],
) -> Iterator[str]:
    yield svg.arrow([(_LEFT + _END, top + _BOX / 2), (columns.last, top + _BOX / 2)])
    yield _card(_LEFT, top, _END, cause.text, f"{format_number(cause.frequency_per_year)} a year", svg.MUTED)
    own = {layer.id: layer for layer in cause.layers}
    counted = {layer.id for layer in counted_layers(scenario, cause, "installed", receptor)}
    modifiers = counted_modifiers(scenario, cause, receptor)
    for index, stage in enumerate(stages):
        place = (columns.left(index), top, columns.pitch - _GAP, stage.name)
        doubt = stage.id in doubted
        mark = " ?" if doubt else ""
        if isinstance(stage, Modifier) and stage in modifiers:
            yield _card(*place, f"× {format_number(stage.value)}{mark}", svg.WARN if doubt else _MODIFIER_COLOUR)
        elif stage.id in counted:
            yield _card(*place, f"× {format_number(own[stage.id].pfd)}{mark}", svg.WARN if doubt else svg.ACCENT)
        elif layer := own.get(stage.id):
            figure = f"({format_number(layer.pfd)}) proposed" if layer.state == "proposed" else "no credit"
            yield _card(*place, figure, svg.MUTED, dashed=True)


def _card(x: float, y: float, width: float, name: str, figure: str, colour: str, dashed: bool = False) -> str:
    dashes = svg.DASHES if dashed else None
    return svg.group(
        svg.rect(
            x, y, width, _BOX, rx=4, fill=svg.blend(svg.WHITE, colour, 0.08), stroke=colour, stroke_dasharray=dashes
        ),
        svg.paragraph(x + width / 2, y + 19, name, width - 2, lines=2, size=11 if width > 90 else 10),
        svg.text(
            x + width / 2, y + _BOX - 11, figure, size=10 if dashed else 11, anchor="middle", bold=True, fill=colour
        ),
        tooltip=name,
    )


def _falling_frequency(scenario: Scenario, result: Assessment, columns: _Columns, top: float) -> Iterator[str]:
    tolerable = result.tolerable_per_year or 1
    installed = staircase(scenario, result.receptor)
    proposed = staircase(scenario, result.receptor, "proposed") if has_proposals(scenario) else []
    if not all(proposed):
        proposed = []
    exponents = [math.log10(value) for value in (*installed, *proposed, tolerable) if math.isfinite(value)]
    low, high = math.floor(min(exponents) - 0.2), math.ceil(max(exponents) + 0.01)

    def height(value: float) -> float:
        return top + _PLOT * (high - min(math.log10(value), high)) / (high - low)

    right = columns.width - 2
    for decade in range(high, low - 1, -math.ceil((high - low) / 8)):
        y = top + _PLOT * (high - decade) / (high - low)
        yield svg.line(_LEFT, y, right, y, stroke=svg.GRID)
        label = f"{10.0**decade:g}" if -3 <= decade <= 3 else f"1e{decade}"
        yield svg.text(_LEFT - 6, y, label, size=10, anchor="end", fill=svg.MUTED)
    yield svg.text(_LEFT, top + _PLOT + 11, f"Events a year ({result.receptor})", size=10, fill=svg.MUTED)
    yield svg.line(_LEFT, height(tolerable), right, height(tolerable), stroke=svg.OK, stroke_dasharray=svg.DASHES)
    yield svg.text(_LEFT + 4, height(tolerable) - 8, f"Tolerable {format_number(tolerable)}", size=11, fill=svg.OK)
    if proposed:
        yield svg.polyline(_corners(proposed, columns, height), stroke=svg.MUTED, stroke_dasharray=svg.DASHES)
    yield svg.polyline(_corners(installed, columns, height), stroke=svg.ACCENT, stroke_width=2)
    for index, value in enumerate(installed):
        if index == 0 or value != installed[index - 1]:
            x = columns.middle(index - 1) if index else _LEFT
            # Just under the tolerable line, a figure above its step would be struck through.
            offset = 9 if 2 < height(value) - height(tolerable) < 15 else -8
            yield svg.text(x + 5, height(value) + offset, format_number(value), size=10, fill=svg.ACCENT)
    yield from _verdict(result, columns.last + 16, height(installed[-1]), height(tolerable))


def _corners(values: list[float], columns: _Columns, height: Callable[[float], float]) -> list[tuple[float, float]]:
    edges = [_LEFT, *(columns.middle(index) for index in range(len(values) - 1)), columns.last + 16]
    return [(edges[index + side], height(value)) for index, value in enumerate(values) for side in (0, 1)]


def _verdict(result: Assessment, x: float, reached: float, tolerable: float) -> Iterator[str]:
    if result.band == TOLERABLE:
        yield svg.text(x + 8, max(reached, tolerable + 10), "Tolerable", size=11, bold=True, fill=svg.OK)
        return
    if tolerable - reached > 8:
        yield svg.arrow([(x, reached), (x, tolerable)], svg.DANGER)
    words = f"RRF {format_number(result.rrf)}"
    y = min((reached + tolerable) / 2 - 7, tolerable - 23)
    for line, text in enumerate((words, result.band)):
        yield svg.text(x + 8, y + 14 * line, text, size=11, bold=True, fill=svg.DANGER)
