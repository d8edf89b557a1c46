"""Keeps a plant's calculated result for all processes, for as long as nothing that it depends on has changed.

A result ends with the plant's day, with the code's version, and with any audited change. The exception is a change to
a model that is declared `loose`: the queries that read that model are then run again, and the result ends only if an
answer differs. So neither a new model nor a new query can make a result stale. See `reliance` for what is not audited.
"""

import hashlib
import logging
import pickle
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, TypeVar
from uuid import UUID, uuid4

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache
from django.db import connection
from django.db.models import Model
from django.utils import timezone

from apps.core.database import consistent_read
from apps.core.large_values import LargeValues
from apps.core.models import AuditChange, Audited, AuditEntry, Plant
from apps.core.models.rows import stored_models, stored_name
from apps.core.reliance import Call, Query, Reliance, paused, recording
from apps.core.writing.batch import open_batch

logger = logging.getLogger(__name__)

T = TypeVar("T")

_LIBRARIES = ("django", "numpy", "pydantic", "scipy")
_NO_BEARING = {"__pycache__", "static", "templates"}
_MOST_KEPT = 10_000


def _code_version() -> str:
    digest, root = hashlib.sha256(str([version(name) for name in _LIBRARIES]).encode()), Path(__file__).parents[2]
    for package in ("apps", "safetycalc", "safetyweb"):
        for path in sorted((root / package).rglob("*.*")):
            if _NO_BEARING.isdisjoint(path.relative_to(root).parts) and path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()


# Read at the start: a process goes on running its own code after an upgrade has replaced the files.
CODE_VERSION = _code_version()


@dataclass(frozen=True)
class _Answered:
    # Pickled, as it may hold thousands of ids and is seldom needed.
    query: bytes
    digest: str
    # The stored names of the models whose edits can change the answer, or None if it can change with no edit.
    after_edits_to: frozenset[str] | None

    def holds(self, edited: set[str]) -> bool:
        untouched = self.after_edits_to is not None and self.after_edits_to.isdisjoint(edited)
        return untouched or _digest_of_answer(pickle.loads(self.query)) == self.digest


@dataclass(frozen=True)
class Kept(Generic[T]):
    """A result, and the last audit entry with which it is known to agree."""

    value: T
    sequence: int
    audit_hash: str
    version: str
    made_at: datetime
    until: datetime
    answers: dict[Call, Any]
    queries: tuple[_Answered, ...]
    # Tells this value from any other.
    token: UUID = field(default_factory=uuid4)

    def holds(self, edited: set[str]) -> bool:
        return (
            self.version == CODE_VERSION
            and self.made_at <= timezone.now() < self.until
            and all(ask(*arguments) == answer for (ask, arguments), answer in self.answers.items())
            and all(each.holds(edited) for each in self.queries)
        )


class Reused(Generic[T]):
    """`calculate` reads one plant, writes nothing, and returns what can be pickled. `loose` includes subclasses.

    It may use another `Reused`. A `large` result also stays in memory, where all who use it share it unchanged.
    """

    def __init__(
        self, name: str, calculate: Callable[[Plant], T], loose: tuple[type[Model], ...] = (), *, large: bool = False
    ) -> None:
        self.name, self.calculate, self.loose = name, calculate, loose
        self._large = LargeValues(name) if large else None

    def of(self, plant: Plant, no_older_than: timedelta = timedelta.max) -> Kept[T]:
        return self.of_each([plant], no_older_than)[plant.pk]

    def of_each(self, plants: Iterable[Plant], no_older_than: timedelta = timedelta.max) -> dict[UUID, Kept[T]]:
        """By plant, in the order given."""
        ids, batch = [plant.pk for plant in plants], open_batch.get()
        with paused() as outer:
            # A batch's changes are not in the audit trail yet. An outer result must notice all that would end this one.
            if not (batch and batch.changes) and (outer is None or outer.loose <= self._loose_names):
                ends = dict(Plant.objects.filter(pk__in=ids).values_list("pk", "audit_hash"))
                no_older_than = min(no_older_than, outer.no_older_than) if outer else no_older_than
                found = {pk: self._current(pk, ends[pk], no_older_than) for pk in ids}
                if outer:
                    outer.used += found.values()
                return found
        return {pk: self._for_once(pk) for pk in ids}

    def last(self, plant: Plant) -> Kept[T] | None:
        """For `calculate` to build on: the result before, which has ended. It must allow for every audit entry after
        that one's `sequence`, and for the clock. The new result counts as being as old as that one.
        """
        batch = open_batch.get()
        with paused() as relied:
            if relied is None or (batch and batch.changes):
                return None
            kept = self._load_recent(plant.pk, relied.no_older_than)
            if not (kept and _is_in_trail(plant, kept) and (whole := self._whole(plant.pk, kept))):
                return None
            relied.used.append(replace(kept, until=relied.until, answers={}, queries=()))
            return whole

    def _for_once(self, pk: UUID) -> Kept[T]:
        with consistent_read():
            plant, now = Plant.objects.get(pk=pk), timezone.now()
            return Kept(self.calculate(plant), plant.audit_sequence, "", CODE_VERSION, now, now, {}, ())

    def _current(self, pk: UUID, audit_hash: str, no_older_than: timedelta) -> Kept[T]:
        kept = self._load_recent(pk, no_older_than)
        if kept and kept.audit_hash == audit_hash and kept.holds(set()) and (whole := self._whole(pk, kept)):
            return whole
        if self._large is None:
            return self._renewed(pk, kept, no_older_than)
        with self._large.turn(pk):
            return self._renewed(pk, self._load_recent(pk, no_older_than), no_older_than)

    def _load_recent(self, pk: UUID, no_older_than: timedelta) -> Kept[T] | None:
        kept = self._load(pk)
        return kept if kept and timezone.now() - kept.made_at <= no_older_than else None

    def _renewed(self, pk: UUID, kept: Kept[T] | None, no_older_than: timedelta) -> Kept[T]:
        with consistent_read():
            plant = Plant.objects.get(pk=pk)
            carried = kept and self._carried_over(plant, kept)
            kept = (carried and self._whole(pk, carried)) or self._calculated(plant, no_older_than)
        self._store(pk, kept)
        return kept

    def _whole(self, pk: UUID, kept: Kept[T]) -> Kept[T] | None:
        """A large value is stored apart, so that it is read only once it is known to hold."""
        if self._large is None:
            return kept
        value = self._large.get(pk, kept.token)
        return None if value is None else replace(kept, value=value)

    def _carried_over(self, plant: Plant, kept: Kept[T]) -> Kept[T] | None:
        if not _is_in_trail(plant, kept):
            return None
        since = AuditChange.objects.filter(entry__plant=plant, entry__sequence__gt=kept.sequence)
        edited = set(since.values_list("model", flat=True).distinct())
        if edited <= self._loose_names and kept.holds(edited):
            return replace(kept, sequence=plant.audit_sequence, audit_hash=plant.audit_hash)
        return None

    def _calculated(self, plant: Plant, no_older_than: timedelta) -> Kept[T]:
        now = timezone.now()
        midnight = datetime.combine(now.astimezone(plant.zone).date() + timedelta(days=1), time(), plant.zone)
        with recording(Reliance(midnight, self._loose_names, no_older_than)) as relied:
            value = self.calculate(plant)
        until, queries = (relied.until, tuple(self._answered(relied.queries))) if relied.may_keep else (now, ())
        made_at, answers = now, relied.answers
        for used in relied.used:
            made_at, until = min(made_at, used.made_at), min(until, used.until)
            answers, queries = answers | used.answers, queries + used.queries
        return Kept(value, plant.audit_sequence, plant.audit_hash, CODE_VERSION, made_at, until, answers, queries)

    def _answered(self, queries: list[Query]) -> Iterator[_Answered]:
        """Those whose answer can change while the result is otherwise kept."""
        loose = self._loose_names
        for query in {repr(query): query for query in queries}.values():
            names = _names_read(query)
            if names is None or not names.isdisjoint(loose):
                yield _Answered(pickle.dumps(query), _digest_of_answer(query), names)

    @property
    def _loose_names(self) -> frozenset[str]:
        return _stored_names(self.loose)

    def _load(self, pk: UUID) -> Kept[T] | None:
        try:
            kept: Kept[T] | None = _shelf().get(f"{self.name}:{pk}")
            return kept if kept and kept.version == CODE_VERSION else None
        except Exception:  # A damaged file, or one of another version, can raise anything.
            logger.info("A kept result (%s) cannot be read, and is calculated again.", self.name, exc_info=True)
            return None

    def _store(self, pk: UUID, kept: Kept[T]) -> None:
        try:
            if self._large:
                self._large.put(pk, kept.token, kept.value)
            shelved: Kept[Any] = kept
            _shelf().set(f"{self.name}:{pk}", replace(shelved, value=None) if self._large else kept, timeout=None)
        except OSError as error:
            logger.warning("A result (%s) cannot be kept, so pages will be slow: %s", self.name, error)


def _is_in_trail(plant: Plant, kept: Kept[Any]) -> bool:
    """After a restore, the same number may belong to another entry. Another process may also be ahead of this one."""
    return AuditEntry.objects.filter(plant=plant, sequence=kept.sequence, hash=kept.audit_hash).exists()


def _shelf() -> FileBasedCache:
    """In the data folder, which all processes share. Backups and plant files leave it out, and it can be deleted."""
    return FileBasedCache(str(settings.DATA_DIR / "kept"), {"OPTIONS": {"MAX_ENTRIES": _MOST_KEPT}})


@cache
def _stored_names(kinds: tuple[type[Model], ...]) -> frozenset[str]:
    return frozenset(name for name, model in stored_models().items() if issubclass(model, kinds))


@cache
def _models_by_table() -> dict[str, type[Model]]:
    return {model._meta.db_table: model for model in stored_models().values()}


def _names_read(query: Query) -> frozenset[str] | None:
    """The stored names of the models whose edits can change the answer, or None if it reads what is not audited."""
    if query.about:
        return frozenset({stored_name(query.about)})
    words = set(re.findall(r"\w+", query.sql))
    names: set[str] = set()
    for table in words & _models_by_table().keys():
        model = _models_by_table()[table]
        if model in (AuditEntry, AuditChange):
            names.update(stored_models())
        elif issubclass(model, Audited) and words.isdisjoint(_unaudited_columns(model)):
            names.add(stored_name(model))
        else:
            return None
    return frozenset(names)


def _unaudited_columns(model: type[Audited]) -> Iterator[str | None]:
    return (field.column for field in model._meta.fields if field.name in model.unaudited)


def _digest_of_answer(query: Query) -> str:
    with connection.cursor() as cursor:
        cursor.execute(query.sql, query.params)
        return hashlib.sha256(repr(cursor.fetchall()).encode()).hexdigest()
