"""From thickness readings to the last thickness and the corrosion rate of each location."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median_low
from typing import NamedTuple

from safetycalc.base import Caution, Step, Term
from safetycalc.rbi.names import location_key

DAYS_PER_YEAR = 365.25
# Over less than this, a gauge's scatter outweighs the corrosion.
SHORTEST_SPAN_DAYS = 180
# New pipe may be 12.5 % under its nominal wall.
LEAST_OF_NOMINAL = 0.875
_GRID_LOCATIONS, _GRID_SPREAD = 3, 1.1
# Under 10, so that a slipped decimal point is caught as well as inches taken for millimetres.
OUT_OF_SCALE = 8.0
_SAME_MM = 1e-9

Point = tuple[date, float]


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
    """A part's locations, thinnest first. `new` is the date and thickness that the wall started from.

    `overruled` has the last date of each location whose thicker readings do not count, and `doubts` what else was
    noticed in sorting the readings.
    """

    trends: tuple[Trend, ...]
    new: tuple[date, float] | None
    overruled: tuple[tuple[str, date], ...] = ()
    doubts: tuple[Caution, ...] = ()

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
        if before := _short_term_start(trend.points):
            terms.append(Term("earlier reading", before[1], "mm", before[0].isoformat()))
        if trend.points[0] not in (before, trend.points[-1]):
            terms.append(Term("first reading", trend.points[0][1], "mm", trend.points[0][0].isoformat()))
        if self.new:
            terms.append(Term("new", self.new[1], "mm", self.new[0].isoformat()))
        terms.append(Term("long-term rate", trend.long_term, "mm/yr", "loss a year since new or the first reading"))
        since = f"loss a year since the latest reading that is at least {SHORTEST_SPAN_DAYS} days older"
        terms.append(Term("short-term rate", trend.short_term, "mm/yr", since))
        formula = "max(long-term rate, short-term rate)" if trend.basis.endswith("term") else trend.basis
        return Step(f"Corrosion rate of {trend.name}", formula, trend.rate, "mm/yr", tuple(terms))

    def cautions(self) -> list[Caution]:
        found, overruled = list(self.doubts), dict(self.overruled)
        last_read = {trend.location: overruled.get(trend.location, trend.taken_on) for trend in self.trends}
        latest = max(last_read.values(), default=None)
        missed = [trend for trend in self.trends if last_read[trend.location] != latest]
        for trend in self.trends:
            thinnest_on, thinnest_mm = min(reversed(trend.points), key=lambda point: point[1])
            if trend.location in overruled:
                found.append(_grew(trend, trend.taken_on, overruled[trend.location], " The thinner reading stands."))
            elif trend.thickness_mm > thinnest_mm + _SAME_MM:
                found.append(_grew(trend, thinnest_on, trend.taken_on))
            if before_on := self._quick_loss_since(trend):
                message = (
                    f"The wall of {trend.name} read thinner on {trend.taken_on} than it was on {before_on}. "
                    f"A span under {SHORTEST_SPAN_DAYS} days gives no rate, so check that the loss is not real."
                )
                found.append(Caution("short-span", message))
            if missed and trend.location and trend.points[0][0] == latest:
                message = f"Location {trend.location} was first read on {latest}, when {missed[0].name} was not read."
                found.append(Caution("location-new", f"{message} If they are one place, give them one name."))
        for trend in missed:
            which = trend.name if trend.location else "the readings with no location"
            found.append(Caution("location-missed", f"The reading of {trend.taken_on} still stands for {which}."))
        return found

    def _quick_loss_since(self, trend: Trend) -> date | None:
        """The start of a span too short for a rate, in which more was lost than the rate in use explains."""
        before = trend.points[-2] if len(trend.points) > 1 else self.new
        if before is None or not 0 < (trend.taken_on - before[0]).days < SHORTEST_SPAN_DAYS:
            return None
        explained = (trend.rate or 0.0) * SHORTEST_SPAN_DAYS / DAYS_PER_YEAR
        return before[0] if before[1] - trend.thickness_mm > explained + _SAME_MM else None


def _grew(trend: Trend, thin_on: date, thick_on: date, outcome: str = "") -> Caution:
    message = f"The wall of {trend.name} read thicker on {thick_on} than on {thin_on}.{outcome}"
    return Caution("reading-grew", f"{message} Check both, and set the wrong one aside.")


def years_between(start: date, end: date) -> float:
    return (end - start).days / DAYS_PER_YEAR


def wall_history(
    readings: Iterable[Reading],
    *,
    new_on: date | None = None,
    nominal_mm: float | None = None,
    entered_mm_per_year: float | None = None,
    required_mm: float | None = None,
    replaced: bool = False,
) -> WallHistory:
    """Each location's last reading and corrosion rate, by API 510.

    Two rates are found and the faster counts: long-term (since new, or since the first reading) and short-term
    (since the latest reading that is at least 180 days older than the last). A shorter span gives no rate, nor does
    a wall that grew. A location with no rate takes the entered one, or else the highest of the part. `new_on` is when
    the part was installed or, if `replaced`, last replaced; older readings belong to the part before it. With no
    readings the wall is `nominal_mm` on that date.

    >>> readings = [Reading(date(2016, 1, 1), 11.6), Reading(date(2020, 1, 1), 10.8), Reading(date(2020, 1, 1), 11.0)]
    >>> trend = wall_history(readings, new_on=date(2000, 1, 1), nominal_mm=12).trends[0]
    >>> trend.thickness_mm, round(trend.long_term, 3), round(trend.rate, 3)
    (10.8, 0.2, 0.2)
    """
    new = (new_on, nominal_mm) if new_on and nominal_mm else None
    own, doubts = [reading for reading in readings if not new_on or reading.taken_on >= new_on], []
    if replaced and (old := _of_the_old_wall(own, new_on, nominal_mm, required_mm)):
        own = [reading for reading in own if reading not in old]
        message = f"Readings of {new_on} that are too thin for a new wall are taken to be of the one replaced that day."
        doubts.append(Caution("replacement-day", f"{message} If they are not, date the replacement a day earlier."))
    lowest, repeated_on = _lowest_by_location(own)
    for location, taken_on in _differing(own, repeated_on):
        message = f"Location {location} has different readings on {taken_on}, and the lowest counts."
        doubts.append(Caution("readings-differ", f"{message} If one corrects another, set the wrong one aside."))
    if not lowest and new:
        lowest = {"": {new[0]: new[1]}}
    trends, overruled = [], []
    for location, by_date in lowest.items():
        points = tuple(sorted(by_date.items()))
        trends.append(trend := _standing_trend(location, points, new, required_mm, entered_mm_per_year))
        if trend.taken_on != points[-1][0]:
            overruled.append((location, points[-1][0]))
    highest = max((trend.rate for trend in trends if trend.rate is not None), default=None)
    rate, basis = highest, "no rate" if highest is None else "the highest rate of the part"
    if entered_mm_per_year is not None:
        rate, basis = entered_mm_per_year, "entered"
    trends = [trend._replace(rate=rate, basis=basis) if trend.rate is None else trend for trend in trends]
    trends.sort(key=lambda trend: (trend.thickness_mm, -(trend.rate or 0), trend.taken_on, trend.location))
    return WallHistory(tuple(trends), new, tuple(sorted(overruled)), tuple(doubts))


def out_of_scale(new_mm: Sequence[float], known_mm: Sequence[float] = ()) -> dict[int, float]:
    """Those of a part's new readings whose unit or decimal point is in doubt, by index, with its usual thickness.

    They are compared with what is known of the part, since a whole survey can be in the wrong unit; if nothing is,
    with each other.

    >>> out_of_scale([12.4, 315.0, 6.0], [12.5]), out_of_scale([0.49, 12.3, 12.4])
    ({1: 12.5}, {0: 12.3})
    """
    usual = median_low(known_mm or new_mm or [0])
    return {index: usual for index, new in enumerate(new_mm) if not usual / OUT_OF_SCALE < new < usual * OUT_OF_SCALE}


def _of_the_old_wall(
    readings: list[Reading], replaced_on: date | None, nominal_mm: float | None, required_mm: float | None
) -> set[Reading]:
    """A reading on the day of a replacement may be of either wall, and only its thickness can tell."""
    least_new = (nominal_mm or 0.0) * LEAST_OF_NOMINAL
    return {
        reading
        for reading in readings
        if reading.taken_on == replaced_on
        and (reading.thickness_mm < least_new or reading.thickness_mm <= (required_mm or 0.0))
    }


def _lowest_by_location(readings: Iterable[Reading]) -> tuple[dict[str, dict[date, float]], set[date]]:
    """Each location under its earliest spelling, and the dates on which a named one has different readings."""
    lowest: dict[str, dict[date, float]] = {}
    names: dict[str, str] = {}
    repeated_on = set()
    for taken_on, thickness, location in sorted(readings):
        name = names.setdefault(location_key(location), location)
        if thickness > lowest.setdefault(name, {}).setdefault(taken_on, thickness) + _SAME_MM and name:
            repeated_on.add(taken_on)
    if "" in lowest and len(lowest) > 1:
        _carry_on_unlocated(lowest)
    return lowest, repeated_on


def _differing(readings: list[Reading], dates: set[date]) -> Iterator[tuple[str, date]]:
    """The locations at which one reading may correct another.

    A survey that read each of several locations equally often is a grid, in which only a wide spread is in doubt.
    """
    surveys: dict[date, defaultdict[str, list[Reading]]] = {day: defaultdict(list) for day in sorted(dates)}
    for reading in sorted(readings) if dates else ():
        if reading.location and reading.taken_on in surveys:
            surveys[reading.taken_on][location_key(reading.location)].append(reading)
    for day, places in surveys.items():
        is_grid = len(places) >= _GRID_LOCATIONS and len(set(map(len, places.values()))) == 1
        for rising in places.values():
            if rising[-1].thickness_mm > rising[0].thickness_mm * (_GRID_SPREAD if is_grid else 1) + _SAME_MM:
                yield rising[0].location, day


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


def _standing_trend(
    location: str, points: tuple[Point, ...], new: Point | None, required_mm: float | None, entered: float | None
) -> Trend:
    """The trend up to the last reading, or up to a thinner one that later readings may not overrule.

    That is one which had the wall at its limit by the time of the next, or which is under 180 days older than the last.
    """
    standing, thinnest = None, points[-1][1]
    for at in reversed(range(len(points) - 1)):
        taken_on, thickness = points[at]
        if thickness < thinnest - _SAME_MM:
            thinnest, trend = thickness, _trend(location, points[: at + 1], new)
            rate = (entered or 0.0) if trend.rate is None else trend.rate
            by_the_next = thickness - rate * years_between(taken_on, points[at + 1][0])
            at_limit = required_mm is not None and by_the_next <= required_mm + _SAME_MM
            if at_limit or (points[-1][0] - taken_on).days < SHORTEST_SPAN_DAYS:
                standing = trend
    return standing or _trend(location, points, new)


def _short_term_start(points: tuple[Point, ...]) -> Point | None:
    return next((each for each in reversed(points) if (points[-1][0] - each[0]).days >= SHORTEST_SPAN_DAYS), None)


def _trend(location: str, points: tuple[tuple[date, float], ...], new: tuple[date, float] | None) -> Trend:
    last = points[-1]
    # Plate is often thicker than nominal, so the first reading can show a loss that the nominal wall hides.
    long_terms = [rate for start in (new, points[0]) if start and (rate := _loss_per_year(start, last)) is not None]
    long_term = max(long_terms, default=None)
    short_term = _loss_per_year(before, last) if (before := _short_term_start(points)) else None
    if short_term is not None and (long_term is None or short_term >= long_term):
        return Trend(location, points, long_term, short_term, short_term, "short-term")
    return Trend(location, points, long_term, short_term, long_term, "long-term")


def _loss_per_year(start: tuple[date, float], end: tuple[date, float]) -> float | None:
    loss = start[1] - end[1]
    if (end[0] - start[0]).days < SHORTEST_SPAN_DAYS or loss < -_SAME_MM:
        return None
    return loss / years_between(start[0], end[0]) if loss > _SAME_MM else 0.0
