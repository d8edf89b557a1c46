"""The two halves of an X̄–s chart."""

from bisect import bisect_left
from collections.abc import Callable
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

from django.utils.safestring import SafeString

from apps.core.charts import ACCENT, DANGER, MUTED, WARN, Chart, DateAxis, LinearAxis, Point, number_label
from apps.maintenance.logs.analysis import ChartData, group_name

# Beyond this, the groups within the limits are drawn as the line alone.
_MOST_DOTS = 400


def means_chart(
    data: ChartData, link: Callable[[dict[str, Any]], str] | None = None, width: int = 720, height: int = 270
) -> SafeString:
    """Group means between their limits. `link` gives the address behind a point that is outside them."""
    result, groups = data["chart"], data["chart"]["groups"]
    outside = {*result["above"], *result["below"]}
    summary = f"{len(result['above'])} of {len(groups)} groups are above the limits and {len(result['below'])} below."
    chart = _frame(data, "Mean", LinearAxis(f"Mean {data['unit']}".strip()), width, height, summary)
    _limit(chart, groups, "upper_limit")
    _limit(chart, groups, "lower_limit")
    chart.rule(y=result["centre"], label="Centre", colour=MUTED, dashed=False)
    _series(chart, data, "mean", outside, "Outside the limits", link)
    return chart.render()


def spread_chart(data: ChartData, width: int = 720, height: int = 190) -> SafeString:
    result = data["chart"]
    summary = f"{len(result['unstable'])} of {len(result['groups'])} groups are unstable."
    chart = _frame(data, "Spread", LinearAxis(f"Spread s {data['unit']}".strip(), low=0), width, height, summary)
    _limit(chart, result["groups"], "spread_limit")
    _series(chart, data, "spread", set(result["unstable"]), "Unstable", None)
    gaps = [Point(date.fromisoformat(day), 0, f"{day}: a reading is missing") for day in data["gap_days"]]
    return chart.points(gaps, label="Day with a gap", colour=WARN, shape="triangle").render()


def _frame(data: ChartData, name: str, axis: LinearAxis, width: int, height: int, summary: str) -> Chart:
    first = datetime.fromisoformat(min(data["first"][:10], data["chart"]["groups"][0]["start"]))
    last = datetime.fromisoformat(data["last"])
    margin = (last - first) / 80
    span = DateAxis(low=first - margin, high=last + margin)
    chart = Chart(
        f"{name} of {data['tag']} {data['grouping']}", span, axis, width=width, height=height, description=summary
    )
    for period in data["left_out"]:
        days = (
            date.fromisoformat(period["first_day"]),
            min(date.fromisoformat(period["last_day"]), last.date()) + timedelta(1),
        )
        chart.band(x=days, label="Left out", opacity=0.18, text=period["reason"], tooltip=period["reason"])
    return chart


def _starts(groups: list[dict[str, Any]]) -> list[datetime]:
    return [datetime.fromisoformat(group["start"]) for group in groups]


def _limit(chart: Chart, groups: list[dict[str, Any]], name: str) -> None:
    limits = [group[name] for group in groups]
    chart.line(_starts(groups), limits, label="Control limit", colour=DANGER, dashed=True, width=1.1, step=True)


def _series(
    chart: Chart,
    data: ChartData,
    name: str,
    outside: set[int],
    label: str,
    link: Callable[[dict[str, Any]], str] | None,
) -> None:
    groups = data["chart"]["groups"]
    starts = _starts(groups)

    def point(index: int, href: str = "") -> Point:
        group = groups[index]
        words = f"{group_name(group['start'])}: {name} {number_label(group[name], 4)} of {group['size']:,} readings"
        return Point(starts[index], group[name], words, href)

    breaks = sorted(bisect_left(starts, datetime.fromisoformat(period["first_day"])) for period in data["left_out"])
    for first, last in pairwise([0, *breaks, len(groups)]):
        chart.line(starts[first:last], [group[name] for group in groups[first:last]], colour=ACCENT, width=1.1)
    if len(groups) <= _MOST_DOTS:
        within = [index for index, group in enumerate(groups) if index not in outside and group[name] is not None]
        chart.points([point(index) for index in within], radius=2.2)
    marked = [point(index, link(groups[index]) if link else "") for index in sorted(outside)]
    chart.points(marked, label=label, colour=DANGER, shape="diamond", radius=4 if len(marked) < _MOST_DOTS else 2)
