"""Background processes show that they are alive by renewing a file in the data folder, which all parts share."""

import contextlib
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

RENEW_S = 5
SILENT_S = 30


def _path(role: str) -> Path:
    return settings.DATA_DIR / "alive" / role


def announce(role: str, problem: str = "") -> None:
    with contextlib.suppress(OSError):  # A full disk must not stop a worker, and the health check reports it.
        _path(role).parent.mkdir(exist_ok=True)
        if last_problem(role) != problem:
            _path(role).write_text(problem, "utf-8")
        _path(role).touch()


@contextlib.contextmanager
def announcing(role: str, problem: str = "") -> Iterator[None]:
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(RENEW_S):
            announce(role, problem)

    announce(role, problem)
    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        _path(role).unlink(missing_ok=True)


def is_alive(role: str) -> bool:
    try:
        return time.time() - _path(role).stat().st_mtime < SILENT_S
    except OSError:
        return False


def last_problem(role: str) -> str:
    try:
        return _path(role).read_text("utf-8")
    except OSError:
        return ""
