"""Row ids that sort in the order they were made, which keeps indexes compact and lists in a natural order."""

import itertools
import random
import re
import time
from collections.abc import Container
from uuid import UUID

_counter = itertools.count()
_ID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}")


def new_id() -> UUID:
    """A version 7 UUID (RFC 9562): milliseconds, then a counter, then random bits."""
    count = next(_counter) % (1 << 36)
    high = (time.time_ns() // 1_000_000) << 16 | 0x7000 | count >> 24
    low = 0b10 << 62 | (count & 0xFFFFFF) << 38 | random.getrandbits(38)
    return UUID(int=high << 64 | low)


def ids_named_in(text: str) -> set[str]:
    return set(_ID.findall(text))


def id_of_copy(plant: UUID) -> UUID:
    """An id for a copy of a plant. It differs in the random bits alone, so that the copy's rows keep their order."""
    return UUID(int=plant.int ^ random.randrange(1, 1 << 38))


def as_in_copy(text: str, original: UUID, copy: UUID, only: Container[str] | None = None) -> str:
    """The text with its ids as they are in a copy of a plant: each differs as the ids of the two plants do.

    So a snapshot that is copied keeps its bytes and its hash, and can still be set against the copy's rows.
    """

    def moved(match: re.Match[str]) -> str:
        stays = only is not None and match[0] not in only
        return match[0] if stays else str(UUID(int=UUID(match[0]).int ^ original.int ^ copy.int))

    return text if original == copy else _ID.sub(moved, text)
