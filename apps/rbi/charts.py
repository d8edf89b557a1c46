"""The pictures of an assessment, for pages and reports alike."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.utils.safestring import SafeString

from apps.core.charts import Chart, DateAxis, LinearAxis, LogAxis, Point, svg
from apps.rbi.display import Units
from apps.rbi.register import Record
from safetycalc.rbi.readings import DAYS_PER_YEAR, Trend, WallHistory

# A limit further off than this would squeeze the readings into one spot, so the line then shows its slope alone.
_FURTHEST_YEARS, _SLOPE_YEARS = 400, 50


def wall_chart(
    history: WallHistory, result: Record, on: date, units: Units, *, width: int = 720, height: int = 280
) -> SafeString:
    """The lowest reading of each location and date, and the lines that lead to the required thickness."""

    def shown(mm: float) -> float:
        return units.value("_mm", mm)

    axis = LinearAxis(units.heading("Thickness", "_mm"))
    chart = Chart("Wall readings projected to the limit", DateAxis(), axis, width=width, height=height)
    required, life = result["required_mm"], result["remaining_life_years"]
    end = _after(on, _SLOPE_YEARS if life is None or life > _FURTHEST_YEARS else life)
    for trend in history.contenders():
        if trend.rate is not None:
            until = _projected_to(trend, end)
            thickness = trend.thickness_mm - trend.rate * (until - trend.taken_on).days / DAYS_PER_YEAR
            chart.line(
                [trend.taken_on, until], [shown(trend.thickness_mm), shown(thickness)], label="Projected", dashed=True
            )
    if history.new:
        new = Point(history.new[0], shown(history.new[1]), f"New: {units.text('_mm', history.new[1])}")
        chart.points([new], label="As new", colour=svg.MUTED, shape="square")
    points = [
        Point(day, shown(mm), f"{day} {trend.location}: {units.text('_mm', mm)}")
        for trend in history.trends
        for day, mm in trend.points
        if (day, mm) != history.new
    ]
    chart.points(points, label="Lowest reading of a location")
    if required:
        chart.rule(y=shown(required), label=f"Required, {units.text('_mm', required)}")
    return chart.rule(x=on, text="Assessed", colour=svg.MUTED).render()


def risk_chart(
    results: Sequence[Record], on: date, target: float | None, units: Units, *, width: int = 720, height: int = 280
) -> SafeString:
    """The highest risk among these parts, year by year, with and without the plan."""

    def highest(records: Sequence[Record]) -> list[float]:
        years = zip(*(each["risk_by_year"] for each in records), strict=True)
        return [units.value("_m2_per_year", max(risks)) for risks in years]

    assessed = [result for result in results if result["plan"]]
    without, planned = highest(assessed), highest([result["plan"] for result in assessed])
    days = [_after(on, year) for year in range(len(without))]
    axis = LogAxis(units.heading("Risk", "_m2_per_year"))
    chart = Chart("Risk year by year", DateAxis(), axis, width=width, height=height)
    chart.line(days, without, label="With no inspection", colour=svg.WARN)
    if planned != without:
        chart.line(days, planned, label="With the plan", dashed=True)
    if target:
        chart.rule(y=units.value("_m2_per_year", target), text="Target")
    return chart.render()


def _after(day: date, years: float) -> date:
    return day + timedelta(days=round(years * DAYS_PER_YEAR))


def _projected_to(trend: Trend, end: date) -> date:
    """A line stops at the end of the chart, or where its wall would be gone."""
    gone = _after(trend.taken_on, min(trend.thickness_mm / trend.rate, 1000)) if trend.rate else end
    return min(end, gone)
