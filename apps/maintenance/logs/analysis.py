"""A log's control chart as plain data, from which the page, the API and the PDF are all drawn."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db.models import Q
from numpy.typing import NDArray

from apps.core.models import Plant
from apps.maintenance.logs.readings import Log
from apps.maintenance.models import LeftOutPeriod, LogMonth, LogSeries
from safetycalc.base import FieldError, to_json
from safetycalc.control_chart import chart_of_groups

MOST_GROUPS = 20_000

ChartData = dict[str, Any]


def charts(plant: Plant, series: Sequence[LogSeries]) -> list[ChartData]:
    """The chart of each log, in two queries."""
    packed = defaultdict(list)
    for series_id, month in LogMonth.objects.filter(series__in=series).values_list("series_id", "packed"):
        packed[series_id].append(month)
    periods = list(LeftOutPeriod.objects.filter(Q(series=None) | Q(series__in=series), plant=plant))
    return [
        analyse(
            each,
            Log.joined([Log.unpack(month) for month in packed[each.pk]]),
            [period for period in periods if period.series_id in (None, each.pk)],
        )
        for each in series
    ]


def analyse(series: LogSeries, log: Log, periods: Sequence[LeftOutPeriod]) -> ChartData:
    """`chart` is the result of `control-chart` with each group's start, or None with the reason in `problem`."""
    log = log.where(log.during(series.chart_from, series.chart_to))
    ignored = np.zeros(len(log), bool)
    left_out = []
    for period in periods:
        if (within := log.during(period.first_day, period.last_day)).any():
            ignored |= within
            days = {"first_day": str(period.first_day), "last_day": str(period.last_day)}
            left_out.append({**days, "reason": period.reason, "readings": int((within & ~log.gaps).sum())})
    used = log.where(~ignored & ~log.gaps)
    chart, problem = _chart(series, used)
    return {
        "id": str(series.pk),
        "tag": series.tag,
        "parameter": series.parameter,
        "unit": series.unit,
        "grouping": _grouping_in_words(series),
        "first": str(log.times[0]) if len(log) else None,
        "last": str(log.times[-1]) if len(log) else None,
        "readings": len(used),
        "gaps": int(log.gaps.sum()),
        "gap_days": np.unique(log.times[log.gaps].astype("datetime64[D]")).astype(str).tolist(),
        "left_out": left_out,
        "chart": chart,
        "problem": problem,
    }


def _chart(series: LogSeries, log: Log) -> tuple[dict[str, Any] | None, str]:
    if not len(log):
        return None, "There are no readings to chart."
    starts, sizes = _groups(series, log)
    if len(sizes) > MOST_GROUPS:
        return None, f"This makes {len(sizes):,} groups; the limit is {MOST_GROUPS:,}. Use larger groups or fewer days."
    try:
        chart = to_json(chart_of_groups(log.values, sizes))
    except FieldError as error:
        return None, f"{error} Group by a fixed count."
    except ArithmeticError:
        return None, "Some readings are too large to calculate with. Leave out their days."
    for group, start in zip(chart["groups"], starts.astype(str).tolist(), strict=True):
        group["start"] = start
    return chart, ""


def _groups(series: LogSeries, log: Log) -> tuple[NDArray[np.datetime64], NDArray[np.int_]]:
    if series.grouping == LogSeries.Grouping.COUNT:
        firsts = np.arange(0, len(log), series.group_size)
        return log.times[firsts], np.diff(firsts, append=len(log))
    length = 3600 * (series.shift_h if series.grouping == LogSeries.Grouping.SHIFT else 24)
    seconds = log.times.astype(np.int64)
    starts, sizes = np.unique(seconds - (seconds - 3600 * series.day_starts_h) % length, return_counts=True)
    return starts.astype("datetime64[s]"), sizes


def _grouping_in_words(series: LogSeries) -> str:
    if series.grouping == LogSeries.Grouping.COUNT:
        return f"in runs of {series.group_size:,}"
    if series.grouping == LogSeries.Grouping.SHIFT:
        return f"by {series.shift_h}-hour shift from {series.day_starts_h:02}:00"
    return f"by day from {series.day_starts_h:02}:00" if series.day_starts_h else "by day"


def signals(data: ChartData) -> list[dict[str, Any]]:
    """The groups whose mean is outside its limits, each with the guideword that it suggests."""
    chart = data["chart"] or {"above": [], "below": []}
    return [
        {**group, "name": group_name(group["start"]), "side": side, "guideword": guideword, "limit": group[limit]}
        for side, guideword, limit in (("above", "more", "upper_limit"), ("below", "less", "lower_limit"))
        for group in (chart["groups"][index] for index in chart[side])
    ]


def group_name(start: str) -> str:
    return start[:16].replace("T", " ").removesuffix(" 00:00")
