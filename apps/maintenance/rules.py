"""What makes a record impossible, however it arrives."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from apps.maintenance.moments import Moment, is_before, stored_moment, written

# Another system's clock may run a little ahead of ours.
_CLOCK_SKEW = timedelta(minutes=10)
_UNPLANNED = ("failure", "demand", "spurious_trip")
_ROUTINE = ("preventive", "calibration", "unclassified")


def latest_moment(now: datetime) -> datetime:
    return now + _CLOCK_SKEW


def date_faults(
    started: str, finished: str | None, kind: str, result: str, latest: Moment
) -> Iterator[tuple[str, str]]:
    """Each field at fault, and why. The moments are as stored; `latest` is on the plant's clock."""
    start = stored_moment(started)
    if finished and is_before(finish := stored_moment(finished), start):
        yield "finished", f"The finish, {written(finish)}, is before the start, {written(start)}."
    if (kind in _UNPLANNED or result) and is_before(latest, start):
        what = kind.replace("_", " ") if kind in _UNPLANNED else "result"
        yield "started", f"A {what} cannot be dated in the future ({written(start)})."


def is_only_planned(finished: str | None, kind: str, latest: Moment) -> bool:
    """Whether this finish is a promise. Kept, it would close a bypass or pass a test just by the day arriving."""
    return finished is not None and kind not in _ROUTINE and is_before(latest, stored_moment(finished))
