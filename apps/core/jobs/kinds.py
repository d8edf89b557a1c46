"""The kinds of job and the periodic work that the apps register."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from django.utils.module_loading import autodiscover_modules

from apps.core.jobs.progress import RunningJob

REPORTS = "reports"
OPTIMISATIONS = "optimisations"
QUEUES = (REPORTS, OPTIMISATIONS)

Work = TypeVar("Work", bound=Callable[[], object])


@dataclass(frozen=True)
class JobKind:
    """`run` does the work, outside any transaction, and returns the job's result as JSON."""

    name: str
    queue: str
    run: Callable[[RunningJob], dict[str, Any]]


@dataclass(frozen=True)
class Periodic:
    seconds: float
    run: Callable[[], object]


_kinds: dict[str, JobKind] = {}
_periodic: dict[str, Periodic] = {}


def register(kind: JobKind) -> JobKind:
    if kind.queue not in QUEUES:
        raise ValueError(f"No worker serves the queue {kind.queue!r}. Choose from {', '.join(QUEUES)}.")
    if _kinds.setdefault(kind.name, kind) != kind:
        raise ValueError(f"There is already a kind of job named {kind.name!r}.")
    return kind


def periodic(name: str, seconds: float) -> Callable[[Work], Work]:
    """Runs the function in the scheduler's process, soon after the start and then every so many seconds.

    Other periodic work waits for it, so anything long belongs in a job that it enqueues.
    """

    def decorate(work: Work) -> Work:
        _periodic[name] = Periodic(seconds, work)
        return work

    return decorate


@cache
def _discover() -> None:
    autodiscover_modules("jobs")


def all_kinds() -> dict[str, JobKind]:
    _discover()
    return _kinds


def all_periodic() -> dict[str, Periodic]:
    _discover()
    return _periodic
