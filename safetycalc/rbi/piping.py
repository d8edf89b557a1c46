"""API 570's longest intervals between thickness measurements of pipe, which an approved assessment may extend."""

from collections.abc import Iterable

from safetycalc.rbi.inputs import Part

YEARS_BY_CLASS = {1: 5.0, 2: 10.0, 3: 10.0}
INJECTION_POINT_YEARS = 3.0
_HALF_A_DAY = 0.5 / 365.25


def is_pipe(part: Part) -> bool:
    return bool(part.pipe_class or part.component.endswith("pipe") or (part.service and part.service.pipe))


def longest_interval(part: Part) -> float | None:
    """None for what is not pipe, and for pipe whose class is not known."""
    if part.injection_point and is_pipe(part):
        return INJECTION_POINT_YEARS
    return YEARS_BY_CLASS[part.pipe_class] if part.pipe_class else None


def first_passed(interval: float, last: float, planned: Iterable[float]) -> float | None:
    """When the interval first runs out, given the time of the last inspection and those of the next.

    >>> first_passed(5, -1, [4, 9]), first_passed(5, -1, [3, 9])
    (None, 8)
    """
    for years in planned:
        if years > last + interval + _HALF_A_DAY:
            return last + interval
        last = years
    return None
