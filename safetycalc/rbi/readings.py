"""From thickness readings to the last thickness and the corrosion rate of each location."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median_low
from typing import NamedTuple

from safetycalc.base import Caution, Step, Term

DAYS_PER_YEAR = 365.25
SHORT_SPAN_YEARS = 0.5
# Under 10, so that a slipped decimal point is caught as well as inches taken for millimetres.
OUT_OF_SCALE = 8.0
_SAME_MM = 1e-9


class Reading(NamedTuple):
    taken_on: date
    thickness_mm: float
    location: str = ""


class Trend(NamedTuple):
    """One location: its lowest reading of each date, oldest first, and its rates in mm a year."""

    location: str
    points: tuple[tuple[date, float], ...]
    long_term: float | None
    short_term: float | None
    rate: float | None
    basis: str

    @property
    def taken_on(self) -> date:
        return self.points[-1][0]

    @property
    def thickness_mm(self) -> float:
        return self.points[-1][1]

    @property
    def name(self) -> str:
        return f"location {self.location}" if self.location else "the part"


@dataclass(frozen=True)
class WallHistory:
    """A part's locations, thinnest first. `new` is the date and thickness that the wall started from."""

    trends: tuple[Trend, ...]
    new: tuple[date, float] | None

    @property
    def has_rate(self) -> bool:
        return bool(self.trends) and all(trend.rate is not None for trend in self.trends)

    def contenders(self) -> list[Trend]:
        """The locations that can govern: no other is at once thinner, faster and read longer ago."""
        front: list[Trend] = []
        for trend in self.trends:
            rate = trend.rate or 0.0
            if not any((other.rate or 0.0) >= rate and other.taken_on <= trend.taken_on for other in front):
                front.append(trend)
        return front

    def rate_step(self, trend: Trend) -> Step:
        terms = [Term("last reading", trend.thickness_mm, "mm", trend.taken_on.isoformat())]
        if len(trend.points) > 1:
            terms.append(Term("reading before it", trend.points[-2][1], "mm", trend.points[-2][0].isoformat()))
        if len(trend.points) > 2:
            terms.append(Term("first reading", trend.points[0][1], "mm", trend.points[0][0].isoformat()))
        if self.new:
            terms.append(Term("new", self.new[1], "mm", self.new[0].isoformat()))
        terms.append(Term("long-term rate", trend.long_term, "mm/yr", "loss a year since new or the first reading"))
        terms.append(Term("short-term rate", trend.short_term, "mm/yr", "loss a year between the last two readings"))
        formula = "max(long-term rate, short-term rate)" if trend.basis.endswith("term") else trend.basis
        return Step(f"Corrosion rate of {trend.name}", formula, trend.rate, "mm/yr", tuple(terms))

    def cautions(self) -> list[Caution]:
        found = []
        latest = max((trend.taken_on for trend in self.trends), default=None)
        for trend in self.trends:
            if trend.taken_on != latest:
                which = trend.name if trend.location else "the readings with no location"
                found.append(Caution("location-missed", f"The reading of {trend.taken_on} still stands for {which}."))
            if len(trend.points) < 2:
                continue
            before_on, before_mm = trend.points[-2]
            if trend.thickness_mm > before_mm + _SAME_MM:
                message = f"The wall of {trend.name} read thicker on {trend.taken_on} than on {before_on}."
                found.append(Caution("reading-grew", f"{message} Check both, and set the wrong one aside."))
            elif trend.basis == "short-term" and years_between(before_on, trend.taken_on) < SHORT_SPAN_YEARS:
                message = f"The rate of {trend.name} rests on two readings less than six months apart."
                found.append(Caution("short-span", message))
        return found


def years_between(start: date, end: date) -> float:
    return (end - start).days / DAYS_PER_YEAR


def wall_history(
    readings: Iterable[Reading],
    *,
    new_on: date | None = None,
    nominal_mm: float | None = None,
    entered_mm_per_year: float | None = None,
) -> WallHistory:
    """Each location's last reading and corrosion rate, by API 510.

    Two rates are found and the faster counts: long-term (since new, or since the first reading) and short-term
    (between the last two readings). A wall that grew gives no rate. A location with no rate takes the entered one,
    or else the highest of the part. `new_on` is when the part was installed or last replaced; older readings
    belong to the part before it. With no readings the wall is `nominal_mm` on that date.

    >>> readings = [Reading(date(2016, 1, 1), 11.6), Reading(date(2020, 1, 1), 10.8), Reading(date(2020, 1, 1), 11.0)]
    >>> trend = wall_history(readings, new_on=date(2000, 1, 1), nominal_mm=12).trends[0]
    >>> trend.thickness_mm, round(trend.long_term, 3), round(trend.rate, 3)
    (10.8, 0.2, 0.2)
    """
    new = (new_on, nominal_mm) if new_on and nominal_mm else None
    lowest = _lowest_by_location(reading for reading in readings if not new_on or reading.taken_on >= new_on)
    if not lowest and new:
        lowest = {"": {new[0]: new[1]}}
    trends = [_trend(location, tuple(sorted(by_date.items())), new) for location, by_date in lowest.items()]
    highest = max((trend.rate for trend in trends if trend.rate is not None), default=None)
    rate, basis = highest, "no rate" if highest is None else "the highest rate of the part"
    if entered_mm_per_year is not None:
        rate, basis = entered_mm_per_year, "entered"
    trends = [trend._replace(rate=rate, basis=basis) if trend.rate is None else trend for trend in trends]
    trends.sort(key=lambda trend: (trend.thickness_mm, -(trend.rate or 0), trend.taken_on, trend.location))
    return WallHistory(tuple(trends), new)


def out_of_scale(new_mm: Sequence[float], known_mm: Sequence[float] = ()) -> dict[int, float]:
    """Those of a part's new readings whose unit or decimal point is in doubt, by index, with its usual thickness.

    They are compared with what is known of the part, since a whole survey can be in the wrong unit; if nothing is,
    with each other.

    >>> out_of_scale([12.4, 315.0, 6.0], [12.5]), out_of_scale([0.49, 12.3, 12.4])
    ({1: 12.5}, {0: 12.3})
    """
    usual = median_low(known_mm or new_mm or [0])
    return {index: usual for index, new in enumerate(new_mm) if not usual / OUT_OF_SCALE < new < usual * OUT_OF_SCALE}


def _lowest_by_location(readings: Iterable[Reading]) -> dict[str, dict[date, float]]:
    lowest: dict[str, dict[date, float]] = {}
    by_spelling: dict[str, dict[date, float]] = {}
    for taken_on, thickness, location in readings:
        if (by_date := by_spelling.get(location.casefold())) is None:
            by_date = by_spelling[location.casefold()] = lowest[location] = {}
        if taken_on not in by_date or thickness < by_date[taken_on]:
            by_date[taken_on] = thickness
    if "" in lowest and len(lowest) > 1:
        _carry_on_unlocated(lowest)
    return lowest


def _carry_on_unlocated(lowest: dict[str, dict[date, float]]) -> None:
    """Continue readings that name no location with later surveys that do.

    Only a survey that found as thin a wall continues them: a thicker one may have missed the thin spot.
    """
    unlocated = lowest[""]
    last_on = max(unlocated)
    later = sorted(point for by_date in lowest.values() for point in by_date.items() if point[0] > last_on)
    for taken_on, thickness in later:
        if taken_on > last_on and thickness <= unlocated[last_on] + _SAME_MM:
            unlocated[taken_on], last_on = thickness, taken_on


def _trend(location: str, points: tuple[tuple[date, float], ...], new: tuple[date, float] | None) -> Trend:
    last = points[-1]
    # Plate is often thicker than nominal, so the first reading can show a loss that the nominal wall hides.
    long_terms = [rate for start in (new, points[0]) if start and (rate := _loss_per_year(start, last)) is not None]
    long_term = max(long_terms, default=None)
    short_term = _loss_per_year(points[-2], last) if len(points) > 1 else None
    if short_term is not None and (long_term is None or short_term >= long_term):
        return Trend(location, points, long_term, short_term, short_term, "short-term")
    return Trend(location, points, long_term, short_term, long_term, "long-term")


def _loss_per_year(start: tuple[date, float], end: tuple[date, float]) -> float | None:
    loss = start[1] - end[1]
    if end[0] <= start[0] or loss < -_SAME_MM:
        return None
    return loss / years_between(start[0], end[0]) if loss > _SAME_MM else 0.0
