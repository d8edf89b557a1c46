"""How a drill, or the crowd in a benchmark, waits, judges and says what it saw."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class Failed(Exception):
    """SafetyWeb did not hold."""


class CannotRun(Exception):
    """This machine lacks something that the drill needs."""


def say(message: str) -> None:
    print(f"  {message}", flush=True)


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failed(otherwise)


def wait_for(what: str, condition: Callable[[], T | None], seconds: float = 180) -> T:
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        expect(time.monotonic() < deadline, f"Waited {seconds:g} s in vain for {what}.")
        time.sleep(0.2)
    return found
