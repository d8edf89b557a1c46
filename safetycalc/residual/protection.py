"""Which barriers guard which causes, as arrays, so that a question costs only what it touches."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from safetycalc.base import HOURS_PER_YEAR
from safetycalc.residual.inputs import Barrier, Hazard, Period

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]

# LOPA figures land exactly on their limits. Rounding alone never puts one past it.
ROUNDING = 1 + 1e-9
# Bounds the memory of a year with many periods.
_CREDITS_AT_ONCE = 50_000
_TINY = np.finfo(float).tiny


class Worth(NamedTuple):
    """By barrier: the highest f / tolerable were it alone out, and that hazard. NaN and −1 if it guards none."""

    ratio: Floats
    hazard: Indexes


class Plan(NamedTuple):
    """By hazard: f with the planned PFDs, and the hours allowed. Those are NaN where no planned barrier guards it."""

    frequency: Floats
    hours: Floats

    @property
    def limiting_hazard(self) -> int | None:
        """The hazard that allows the fewest hours, if any allows less than a year."""
        hours = np.nan_to_num(self.hours, nan=HOURS_PER_YEAR)
        return int(hours.argmin()) if hours.min(initial=HOURS_PER_YEAR) < HOURS_PER_YEAR else None

    @property
    def allowed_hours(self) -> float:
        return float(np.fmin.reduce(self.hours, initial=HOURS_PER_YEAR))


class Span(NamedTuple):
    """A time in which one barrier had another PFD, in hours since the year began."""

    barrier: str
    start_h: float
    end_h: float
    pfd: float


class Touched(NamedTuple):
    """A row for each period and each cause whose barriers it names, with that cause's frequency during it."""

    period: Indexes
    cause: Indexes
    frequency: Floats


class Protection:
    """f = Σ over a hazard's causes of frequency × Π PFDs of its barriers × Π modifiers, per year.

    It trusts its arguments to be as `ResidualCase` checks them. Figures are by hazard unless they say otherwise.

    >>> cause = {"frequency_per_year": 0.1, "barriers": ["alarm", "trip"]}
    >>> barriers = [Barrier(name="alarm", pfd=0.1), Barrier(name="trip", pfd=0.001)]
    >>> protection = Protection(barriers, [Hazard(tolerable_per_year=1e-4, causes=[cause])])
    >>> year = protection.over_the_year([Period(hours=4, pfds={"trip": 1})])
    >>> round(protection.plan({"trip": 1}, year, margin=0.1).allowed_hours, 1)
    83.7
    """

    def __init__(self, barriers: Sequence[Barrier], hazards: Sequence[Hazard]) -> None:
        self.index = {barrier.name: index for index, barrier in enumerate(barriers)}
        self.pfds = np.array([barrier.pfd for barrier in barriers], dtype=float)
        self.tolerable = np.array([hazard.tolerable_per_year for hazard in hazards], dtype=float)
        causes = [cause for hazard in hazards for cause in hazard.causes]
        self.hazard_of = np.repeat(np.arange(len(hazards)), _indexes(len(hazard.causes) for hazard in hazards))
        self._unguarded = np.array([cause.frequency_per_year * math.prod(cause.modifiers) for cause in causes])

        # A credit is one barrier in one cause's row. They are kept in the order of their barriers.
        widths = _indexes(len(cause.barriers) for cause in causes)
        barrier = _indexes(self.index[name] for cause in causes for name in cause.barriers)
        order = np.argsort(barrier, kind="stable")
        self._barrier, self._slot = barrier[order], _within(widths)[order]
        self._cause = np.repeat(np.arange(len(causes)), widths)[order]
        self.credit_counts = np.bincount(barrier, minlength=len(barriers))
        self._first_credit = np.cumsum(self.credit_counts) - self.credit_counts
        self._rows = np.ones((len(causes), widths.max(initial=1)))
        self._rows[self._cause, self._slot] = self.pfds[self._barrier]

        self.usual_by_cause = self._unguarded * self._rows.prod(axis=1)
        self.usual = self._by_hazard(self.usual_by_cause)

    def by_cause(self, pfds: Mapping[str, float]) -> Floats:
        """Each cause's frequency with these PFDs in place of the usual ones."""
        frequency = self.usual_by_cause.copy()
        for touched in self.touched_by([pfds]):
            frequency[touched.cause] = touched.frequency
        return frequency

    def frequency(self, pfds: Mapping[str, float]) -> Floats:
        """f with these PFDs in place of the usual ones: as designed, say, or as things stand now."""
        return self._by_hazard(self.by_cause(pfds))

    def over_the_year(self, periods: Sequence[Period]) -> Floats:
        """Σ hours × f(that period) / 8760, with the rest of the year at the usual PFDs."""
        shares, count = np.array([period.hours for period in periods]) / HOURS_PER_YEAR, len(self._rows)
        during, share = np.zeros(count), np.zeros(count)
        for period, cause, frequency in self.touched_by([period.pfds for period in periods]):
            during += np.bincount(cause, shares[period] * frequency, count)
            share += np.bincount(cause, shares[period], count)
        return self._by_hazard(during + np.maximum(1 - share, 0) * self.usual_by_cause)

    def over_spans(self, spans: Sequence[Span]) -> Floats:
        """`over_the_year`, with each cause's year cut only where its own barriers change, which is far less work.

        One barrier's spans must not overlap.
        """
        if not spans:
            return self.usual
        barrier = _indexes(self.index[span.barrier] for span in spans)
        start, end, pfd = np.array([span[1:] for span in spans], dtype=float).T
        barrier, start, end, pfd = (column[end > start] for column in (barrier, start, end, pfd))
        credit, span = self._credits_of(barrier), np.repeat(np.arange(len(barrier)), self.credit_counts[barrier])
        # Each credit returns to its usual PFD at an end. Ends sort first, as the next span may begin at that moment.
        cause, slot = np.tile(self._cause[credit], 2), np.tile(self._slot[credit], 2)
        hour, value = np.append(end[span], start[span]), np.append(self.pfds[barrier][span], pfd[span])
        order = np.lexsort((hour, cause))
        cause, slot, hour, value = cause[order], slot[order], hour[order], value[order]
        frequency, places = self._unguarded[cause], np.arange(len(cause))
        for column in range(self._rows.shape[1]):
            latest = np.maximum.accumulate(np.where(slot == column, places, -1))
            frequency *= np.where((latest >= 0) & (cause[latest] == cause), value[latest], self._rows[cause, column])
        shares = np.where(np.diff(cause) == 0, np.diff(hour), 0) / HOURS_PER_YEAR
        added = shares * (frequency - self.usual_by_cause[cause])[:-1]
        return self.usual + self._by_hazard(np.bincount(cause[:-1], added, len(self._rows)).astype(float))

    def share_of(self, some_out: Mapping[str, float], among: Mapping[str, float]) -> Floats:
        """How much of the risk reduction that is lost with `among` is lost with `some_out`, in orders of magnitude."""
        usual = np.maximum(self.usual, _TINY)
        part, whole = (np.log(np.maximum(self.frequency(pfds), _TINY)) - np.log(usual) for pfds in (some_out, among))
        return np.clip(np.divide(part, whole, out=np.zeros(len(usual)), where=whole > 0), 0, 1)

    def is_past_limit(self, per_year: Floats, margin: float) -> NDArray[np.bool_]:
        return per_year > (1 + margin) * self.tolerable * ROUNDING

    def guarded_by(self, names: Iterable[str]) -> Indexes:
        """The hazards that any of these barriers guards."""
        return np.unique(self.hazard_of[self._cause[self._credits_of(_indexes(self.index[name] for name in names))]])

    def plan(self, pfds: Mapping[str, float], per_year: Floats, margin: float) -> Plan:
        """hours = 8760 × ((1 + margin) × tolerable − per_year) / (planned f − usual f), from 0 to 8760."""
        planned, guarded = self.frequency(pfds), self.guarded_by(pfds)
        room, rise = np.maximum((1 + margin) * self.tolerable - per_year, 0), planned - self.usual
        share = np.divide(room, rise, out=np.ones(len(rise)), where=(rise > room) & (planned > self.usual * ROUNDING))
        hours = np.full(len(rise), np.nan)
        hours[guarded] = np.where(self.is_past_limit(per_year, margin), 0, HOURS_PER_YEAR * share)[guarded]
        return Plan(planned, hours)

    def worth(self) -> Worth:
        # The product of the rest of each row. Dividing the whole by the barrier's PFD would fail at 0.
        before, after = np.ones_like(self._rows), np.ones_like(self._rows)
        np.cumprod(self._rows[:, :-1], axis=1, out=before[:, 1:])
        np.cumprod(self._rows[:, :0:-1], axis=1, out=after[:, -2::-1])
        without = self._unguarded[self._cause] * (before * after)[self._cause, self._slot]
        pairs, pair = np.unique(self._barrier * len(self.usual) + self.hazard_of[self._cause], return_inverse=True)
        barrier, hazard = np.divmod(pairs, len(self.usual))
        rise = np.bincount(pair, without * (1 - self.pfds[self._barrier]), len(pairs))
        ratio = (self.usual[hazard] + rise) / self.tolerable[hazard]
        worst = largest_of_each(barrier, ratio, 1)
        found = Worth(np.full(len(self.pfds), np.nan), np.full(len(self.pfds), -1))
        found.ratio[barrier[worst]], found.hazard[barrier[worst]] = ratio[worst], hazard[worst]
        return found

    def touched_by(self, periods: Sequence[Mapping[str, float]]) -> Iterator[Touched]:
        """In batches of whole periods, each period given by its PFDs."""
        period = np.repeat(np.arange(len(periods)), _indexes(map(len, periods)))
        barrier = _indexes(self.index[name] for pfds in periods for name in pfds)
        pfd = np.array([value for pfds in periods for value in pfds.values()], dtype=float)
        counts = self.credit_counts[barrier]
        batch = (np.cumsum(np.bincount(period, counts)) // _CREDITS_AT_ONCE)[period]
        for start, end in pairwise([0, *np.flatnonzero(np.diff(batch)) + 1, len(batch)]):
            entry, credit = np.repeat(np.arange(start, end), counts[start:end]), self._credits_of(barrier[start:end])
            pairs, row = np.unique(period[entry] * len(self._rows) + self._cause[credit], return_inverse=True)
            when, cause = np.divmod(pairs, len(self._rows))
            rows = self._rows[cause]
            rows[row, self._slot[credit]] = pfd[entry]
            yield Touched(when, cause, self._unguarded[cause] * rows.prod(axis=1))

    def _credits_of(self, barriers: Indexes) -> Indexes:
        counts = self.credit_counts[barriers]
        return np.repeat(self._first_credit[barriers], counts) + _within(counts)

    def _by_hazard(self, by_cause: Floats) -> Floats:
        return np.bincount(self.hazard_of, by_cause, len(self.tolerable)).astype(float)


def largest_of_each(owners: Indexes, values: Floats, count: int) -> Indexes:
    """The places of each owner's `count` largest values, by owner and then largest first.

    >>> largest_of_each(np.array([1, 0, 1, 1]), np.array([5.0, 1.0, 9.0, 2.0]), 2).tolist()
    [1, 2, 0]
    """
    return np.lexsort((-values, owners))[_within(np.bincount(owners)) < count]


def _within(sizes: Indexes) -> Indexes:
    """0, 1, 2… afresh for each of these runs."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def _indexes(values: Iterable[int]) -> Indexes:
    return np.fromiter(values, dtype=np.intp)
