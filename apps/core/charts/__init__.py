"""Charts and diagrams as SVG, drawn on the server so that a page and its PDF show the same picture."""

from apps.core.charts import svg
from apps.core.charts.axes import Axis, CategoryAxis, DateAxis, LinearAxis, LogAxis, number_label
from apps.core.charts.bars import Bar, bar_chart
from apps.core.charts.chart import Chart
from apps.core.charts.marks import Point
from apps.core.charts.svg import ACCENT, DANGER, GRID, INK, MUTED, OK, SERIES, WARN, WHITE, blend

__all__ = [
    "ACCENT", "DANGER", "GRID", "INK", "MUTED", "OK", "SERIES", "WARN", "WHITE",
    "Axis", "Bar", "CategoryAxis", "Chart", "DateAxis", "LinearAxis", "LogAxis", "Point",
    "bar_chart", "blend", "number_label", "svg",
]  # fmt: skip
