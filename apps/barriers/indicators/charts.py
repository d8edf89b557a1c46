from collections.abc import Callable, Sequence

from django.utils.safestring import SafeString

from apps.barriers.indicators.measures import Figure, Measure
from apps.barriers.indicators.months import first_day
from apps.core.charts import ACCENT, MUTED, WARN, Axis, Chart, Point, number_label
from apps.core.charts.axes import Tick


class _MonthAxis(Axis):
    def ticks(self, low: float, high: float, count: int) -> list[Tick]:
        step = next((each for each in (1, 2, 3, 6) if (high - low) / each <= count * 1.5), 12)
        months = (month for month in range(round(low + 0.5), round(high + 0.5)) if month % step == 0)
        return [(month, f"{first_day(month):%b %Y}") for month in months]


def by_month(
    measure: Measure,
    months: range,
    figures: Sequence[Figure | None],
    url_of: Callable[[int], str] = lambda month: "",
    width: int = 460,
) -> SafeString:
    """A month that is not known is shaded, and a zero has a mark, so that neither is taken for the other."""
    known = [
        Point(month, value, f"{first_day(month):%B %Y}: {measure.text(figure)}", url_of(month))
        for month, figure in zip(months, figures, strict=True)
        if (value := measure.value(figure)) is not None
    ]
    if measure.unit == "share":
        up = Axis(low=0, high=1, format=lambda share: f"{share * 100:.0f} %")
    else:
        low_count = all(point.y <= 3 for point in known)
        up = Axis(low=0, high=3 if low_count else None, format=lambda at: "" if at % 1 else number_label(at))
    across = _MonthAxis(low=months.start - 0.5, high=months.stop - 0.5)
    summary = "; ".join(point.tooltip for point in known)
    chart = Chart(f"{measure.title} by month", across, up, width=width, height=180, description=summary)
    for month, figure in zip(months, figures, strict=True):
        if figure is None:
            chart.band(x=(month - 0.5, month + 0.5), label="Not known", colour=MUTED, opacity=0.14)
    colour = ACCENT if measure.more_is_better else WARN
    chart.bars([point for point in known if point.y], colour=colour)
    return chart.points([point for point in known if not point.y], colour=colour, shape="ring", radius=3).render()
