"""A scenario's frequency, falling at each IPL and modifier and then at its SIF."""

import math
from collections.abc import Callable, Iterator

from django.utils.safestring import SafeString

from apps.core.charts import svg
from apps.core.numbers import format_number
from apps.lopa.wording import closure_text
from safetycalc.lopa.closure import SETTLED, Closure
from safetycalc.lopa.data import Scenario
from safetycalc.lopa.scenario import Assessment, has_proposals
from safetycalc.lopa.staircase import layers_of, staircase

_LEFT, _FIRST, _END = 40, 110, 130
_TOP, _PLOT = 16, 130

Scale = Callable[[float], float]


def staircase_picture(scenario: Scenario, result: Assessment, closure: Closure) -> SafeString | None:
    """None for a scenario that is incomplete, or cannot happen."""
    if not (result.mitigated_per_year and result.tolerable_per_year):
        return None
    tolerable, installed = result.tolerable_per_year, staircase(scenario, result.receptor)
    proposed = staircase(scenario, result.receptor, "proposed") if has_proposals(scenario) else []
    proposed = proposed if all(proposed) else []
    names = [each.name for each in layers_of(scenario)] + [each.name for each in scenario.modifiers]
    if closure.per_year and closure.per_year != result.mitigated_per_year:
        names, installed = [*names, closure.sif], [*installed, closure.per_year]
    pitch = max(84, min(170, 640 / max(len(names), 1)))
    last = _FIRST + max(len(names) * pitch, 440)
    edges = [_LEFT, *(_FIRST + (index + 0.5) * pitch for index in range(len(names))), last]
    exponents = [math.log10(value) for value in (*installed, *proposed, tolerable) if math.isfinite(value)]
    low, high = math.floor(min(exponents) - 0.2), math.ceil(max(exponents) + 0.01)

    def height(value: float) -> float:
        return _TOP + _PLOT * (high - min(math.log10(value), high)) / (high - low)

    def corners(values: list[float]) -> list[svg.Position]:
        return [(edges[index + side], height(value)) for index, value in enumerate(values) for side in (0, 1)]

    right, limit = last + _END, height(tolerable)
    parts = [
        *_grid(low, high, right),
        svg.paragraph(2, _TOP + _PLOT + 22, f"Events a year ({result.receptor})", 90, size=10, anchor="start"),
        svg.line(_LEFT, limit, right, limit, stroke=svg.OK, stroke_dasharray=svg.DASHES),
        svg.text(_LEFT + 4, limit - 8, f"TMEL {format_number(tolerable)}", size=11, fill=svg.OK),
        svg.polyline(corners(proposed), stroke=svg.MUTED, stroke_dasharray=svg.DASHES) if proposed else "",
        svg.polyline(corners(installed), stroke=svg.ACCENT, stroke_width=2),
        *_figures(installed, edges, height, limit),
        *(
            svg.paragraph(x, _TOP + _PLOT + 22, name, pitch - 8, size=10)
            for x, name in zip(edges[1:], names, strict=False)
        ),
        *_verdict(result, closure, last, height(installed[-1]), limit),
    ]
    return svg.figure(f"The frequency of “{scenario.title}” after each credit", right + 2, _TOP + _PLOT + 44, parts)


def _grid(low: int, high: int, right: float) -> Iterator[str]:
    for decade in range(high, low - 1, -math.ceil((high - low) / 8)):
        y = _TOP + _PLOT * (high - decade) / (high - low)
        yield svg.line(_LEFT, y, right, y, stroke=svg.GRID)
        label = f"{10.0**decade:g}" if -3 <= decade <= 3 else f"1e{decade}"
        yield svg.text(_LEFT - 6, y, label, size=10, anchor="end", fill=svg.MUTED)


def _figures(values: list[float], edges: list[float], height: Scale, limit: float) -> Iterator[str]:
    for index, value in enumerate(values):
        if index == 0 or value != values[index - 1]:
            # Just under the tolerable line, a figure above its step would be struck through.
            offset = 9 if 2 < height(value) - limit < 15 else -8
            yield svg.text(edges[index] + 5, height(value) + offset, format_number(value), size=10, fill=svg.ACCENT)


def _verdict(result: Assessment, closure: Closure, x: float, reached: float, limit: float) -> Iterator[str]:
    if limit - reached > 8:
        yield svg.arrow([(x, reached), (x, limit)], svg.DANGER)
    settled = closure.state in SETTLED
    words = f"RRF {format_number(result.rrf)}, {result.band}" if closure.state == "open" else closure_text(closure)
    y = max(reached, limit + 16) if settled else max(min((reached + limit) / 2, limit - 16), _TOP)
    colour = svg.OK if settled else svg.DANGER
    yield svg.paragraph(x + 8, y, words, _END - 8, lines=2, size=11, anchor="start", bold=True, fill=colour)
