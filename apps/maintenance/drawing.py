"""An item's timeline and reliability curve."""

from collections.abc import Sequence
from datetime import date

from django.utils.safestring import SafeString

from apps.core.charts import ACCENT, DANGER, MUTED, OK, WARN, CategoryAxis, Chart, DateAxis, LinearAxis, Point
from apps.core.charts.marks import Shape
from apps.maintenance.history import Event
from safetycalc.reliability import survival

_LANES: dict[str, tuple[str, Shape]] = {
    "Failures": (DANGER, "diamond"),
    "Demands and trips": (WARN, "triangle"),
    "Bypasses": (WARN, "square"),
    "Tests": (OK, "circle"),
    "Routine work": (ACCENT, "circle"),
    "Unclassified": (MUTED, "ring"),
}
_LANE_OF = {
    "demand": "Demands and trips",
    "spurious_trip": "Demands and trips",
    "bypass": "Bypasses",
    "proof_test": "Tests",
    "partial_test": "Tests",
    "preventive": "Routine work",
    "calibration": "Routine work",
    "unclassified": "Unclassified",
}


def timeline(tag: str, events: Sequence[Event], start: date | None, today: date, width: int = 720) -> SafeString:
    """One lane for each sort of record, from the start of observation to today."""
    lanes: dict[str, list[Event]] = {name: [] for name in _LANES}
    for event in events:
        lanes["Failures" if event.is_failure else _LANE_OF[event.kind]].append(event)
    names = [name for name in reversed(lanes) if lanes[name] or name == "Failures"]
    summary = "; ".join(f"{name}: {len(lanes[name])}" for name in names)
    chart = Chart(
        f"Timeline of {tag}",
        DateAxis(),
        CategoryAxis(names=names),
        width=width,
        height=56 + 26 * len(names),
        description=summary,
    )
    chart.band(
        x=(start, today) if start else (today, today), label="Observed" if start else "", colour=ACCENT, opacity=0.07
    )
    chart.line([start, today], [None, None])
    for height, name in enumerate(names):
        colour, shape = _LANES[name]
        points = [Point(event.day, height, event.label, event.url) for event in lanes[name]]
        chart.points(points, colour=colour, shape=shape, radius=4.5)
    return chart.render()


def failures_chart(rows: Sequence[tuple[str, Sequence[date]]], start: date, today: date) -> SafeString:
    """The failures of several items, one lane each."""
    rows = rows[::-1]
    axis = CategoryAxis(names=[tag for tag, _ in rows])
    chart = Chart("Failures of each item over time", DateAxis(), axis, height=40 + 17 * len(rows))
    chart.line([start, today], [None, None])
    points = [Point(day, lane, f"{tag}: {day}") for lane, (tag, days) in enumerate(rows) for day in days]
    return chart.points(points, colour=DANGER, shape="diamond").render()


def reliability_curve(tag: str, observed_per_year: float, upper_per_year: float, width: int = 720) -> SafeString:
    """The chance of running without a failure, at the observed rate and at its 70 % bound."""
    horizon = next((years for years in (1, 2, 5, 10, 20) if years * upper_per_year >= 2), 30)
    years = [horizon * step / 80 for step in range(81)]
    chance = LinearAxis("No failure yet", low=0, high=1, format=lambda share: f"{share * 100:.0f} %")
    chart = Chart(
        f"Reliability of {tag}", LinearAxis("Years in service", high=horizon), chance, width=width, height=230
    )
    if observed_per_year:
        chart.line(years, [survival(observed_per_year, t) for t in years], label="At the observed rate")
    at_bound = [survival(upper_per_year, t) for t in years]
    return chart.line(years, at_bound, label="At the 70 % bound", colour=WARN, dashed=True).render()
