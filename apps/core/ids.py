"""Row ids that sort in the order they were made, which keeps indexes compact and lists in a natural order."""

import itertools
import random
import time
from uuid import UUID

_counter = itertools.count()


def new_id() -> UUID:
    """A version 7 UUID (RFC 9562): milliseconds, then a counter, then random bits."""
    count = next(_counter) % (1 << 36)
    high = (time.time_ns() // 1_000_000) << 16 | 0x7000 | count >> 24
    low = 0b10 << 62 | (count & 0xFFFFFF) << 38 | random.getrandbits(38)
    return UUID(int=high << 64 | low)
