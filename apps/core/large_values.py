"""Kept results that are too large to unpickle for every page: a file for all processes, and the last few in memory."""

import gc
import logging
import os
import pickle
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import UUID

from django.conf import settings

logger = logging.getLogger(__name__)

_PLANTS_IN_MEMORY = 4
_LONGEST_WAIT_S = 20


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making many objects that all stay: the cycle collector would go through them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class LargeValues:
    """One value for each plant, which is given back only to a caller who knows its token."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._in_memory: dict[UUID, tuple[UUID, Any]] = {}
        self._lock = threading.Lock()
        self._turns: dict[UUID, threading.RLock] = {}

    @contextmanager
    def turn(self, plant_id: UUID) -> Iterator[None]:
        """After a change every open page asks at once. One thread calculates, and the others wait for its value."""
        lock = self._turns.setdefault(plant_id, threading.RLock())
        taken = lock.acquire(timeout=_LONGEST_WAIT_S)
        try:
            yield
        finally:
            if taken:
                lock.release()

    def get(self, plant_id: UUID, token: UUID) -> Any:
        """None if another value has taken its place, or its file cannot be read."""
        known, value = self._in_memory.get(plant_id, (None, None))
        if known != token:
            try:
                with self._path(plant_id).open("rb") as file, collector_paused():
                    if file.read(len(token.bytes)) != token.bytes:
                        return None
                    value = pickle.load(file)
            except Exception:  # A damaged file can raise anything.
                logger.info("A kept result (%s) cannot be read, and is calculated again.", self.name, exc_info=True)
                return None
        self._remember(plant_id, token, value)
        return value

    def put(self, plant_id: UUID, token: UUID, value: Any) -> None:
        """Raises `OSError`."""
        if self._in_memory.get(plant_id, (None, None))[0] == token:
            return
        path = self._path(plant_id)
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, partial = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file, collector_paused():
                file.write(token.bytes)
                pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
            os.replace(partial, path)
        finally:
            Path(partial).unlink(missing_ok=True)
        self._remember(plant_id, token, value)

    def _remember(self, plant_id: UUID, token: UUID, value: Any) -> None:
        with self._lock:
            self._in_memory.pop(plant_id, None)
            self._in_memory[plant_id] = (token, value)
            for oldest in list(self._in_memory)[:-_PLANTS_IN_MEMORY]:
                del self._in_memory[oldest]

    def _path(self, plant_id: UUID) -> Path:
        return Path(settings.DATA_DIR) / "kept" / f"{self.name}-{plant_id}.pickle"
