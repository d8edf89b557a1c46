"""The ways in which a write is refused. Pages and the API each turn them into their own replies."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import OperationalError
from django.db.models import Model

WHOLE_ROW = "row"
NO_SPACE = "The server cannot write to its disk, most likely for lack of space."


def is_out_of_space(error: BaseException | None) -> bool:
    """SQLite reports a quota or a limit on a file's size only as a failed write."""
    if isinstance(error, OperationalError):
        return any(words in str(error) for words in ("disk is full", "disk I/O error", "No space", "quota exceeded"))
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Invalid(Exception):
    """Bad input, as messages by field. In a list the keys are `index.field`."""

    def __init__(self, errors: dict[str, list[str]]) -> None:
        super().__init__("; ".join(f"{field}: {' '.join(why)}" for field, why in errors.items()))
        self.errors = errors

    @classmethod
    def of(cls, field: str, message: str) -> "Invalid":
        return cls({field: [message]})

    @property
    def messages(self) -> list[str]:
        return [message for messages in self.errors.values() for message in messages]


@dataclass(frozen=True)
class Clash:
    field: str
    yours: Any
    theirs: Any


class Conflict(Exception):
    """Someone else changed the same field, or deleted the row, first."""

    def __init__(self, row: Model, clashes: list[Clash], index: int = 0) -> None:
        super().__init__(f"Someone else changed {', '.join(clash.field for clash in clashes)} first.")
        self.row = row
        self.clashes = clashes
        self.index = index


class Twin(Invalid):
    """Another row stands for the same thing, and the sender did not know of it."""

    def __init__(self, row: Model, index: int, field: str, message: str) -> None:
        super().__init__({f"{index}.{field}": [message]})
        self.conflict = Conflict(row, [Clash("twin", None, str(row.pk))], index)


@contextmanager
def counted_from(first: int) -> Iterator[None]:
    """Number the faults of a part of a list, or of one entry, by their place in the whole."""
    try:
        yield
    except Invalid as error:
        raise Invalid({_shifted(path, first): why for path, why in error.errors.items()}) from error
    except Conflict as error:
        error.index += first
        raise


def _shifted(path: str, first: int) -> str:
    index, dot, rest = path.partition(".")
    return f"{first + int(index)}.{rest}" if dot and index.isdecimal() else f"{first}.{path}"


@contextmanager
def without_index() -> Iterator[None]:
    """Report the faults of a list of one by field alone."""
    try:
        yield
    except Invalid as error:
        raise Invalid({field.removeprefix("0."): why for field, why in error.errors.items()}) from error
