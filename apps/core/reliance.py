"""What a calculation relies on besides its plant's audited rows, so that `reuse` knows when its result has ended.

Outside a reused calculation, none of this has any effect.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import wraps
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Model

T = TypeVar("T")

Call = tuple[Callable[..., Any], tuple[Hashable, ...]]


@dataclass(frozen=True)
class Query:
    sql: str
    params: tuple[Any, ...]
    # The one model whose edits can change the answer, where the statement's tables do not show that.
    about: type[Model] | None = None


@dataclass
class Reliance:
    until: datetime
    # What a kept result must be for this calculation to use it: as loose about models, and no older.
    loose: frozenset[str] = frozenset()
    no_older_than: timedelta = timedelta.max
    used: list[Any] = field(default_factory=list)
    may_keep: bool = True
    answers: dict[Call, Any] = field(default_factory=dict)
    queries: list[Query] = field(default_factory=list)


_current: ContextVar[Reliance | None] = ContextVar("reliance", default=None)
_about: ContextVar[type[Model] | None] = ContextVar("about", default=None)


@contextmanager
def _set(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def recording(reliance: Reliance) -> Iterator[Reliance]:
    def note(execute: Callable[..., Any], sql: str, params: Any, *rest: Any) -> Any:
        if _current.get() is reliance:
            reliance.queries.append(Query(sql, tuple(params or ()), _about.get()))
        return execute(sql, params, *rest)

    with _set(_current, reliance), connection.execute_wrapper(note):
        yield reliance


@contextmanager
def paused() -> Iterator[Reliance | None]:
    """Gives what was being recorded, if anything."""
    reliance = _current.get()
    with _set(_current, None):
        yield reliance


def holds_until(moment: datetime) -> None:
    """The result may change at this moment by the clock alone. The end of the plant's day needs no mention."""
    if reliance := _current.get():
        reliance.until = min(reliance.until, moment)


def do_not_keep() -> None:
    """The result shows a fault that may pass with no sign."""
    if reliance := _current.get():
        reliance.may_keep = False


def rechecked(function: Callable[..., T]) -> Callable[..., T]:
    """For a quick function whose answer can change with no audit entry: it is asked again before every reuse.

    Only its answer is relied on, and not what it reads.
    """

    @wraps(function)
    def ask(*arguments: Hashable) -> T:
        if (reliance := _current.get()) is None:
            return function(*arguments)
        if (ask, arguments) not in reliance.answers:
            with _set(_current, None):
                reliance.answers[ask, arguments] = function(*arguments)
        answer: T = reliance.answers[ask, arguments]
        return answer

    return ask


@contextmanager
def only_about(model: type[Model]) -> Iterator[None]:
    """For queries of the audit trail, which otherwise depend on every edit."""
    with _set(_about, model):
        yield
