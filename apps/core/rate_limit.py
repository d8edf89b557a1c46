"""A cap on each caller's requests in a minute, counted by each server process on its own."""

import time
from collections import Counter
from collections.abc import Hashable

from django.conf import settings

_counts: dict[int, Counter[Hashable]] = {}


def seconds_to_wait(caller: Hashable) -> float:
    """0 if this request may go ahead."""
    minute, seconds = divmod(int(time.time()), 60)
    if minute not in _counts:
        _counts.clear()
    counts = _counts.setdefault(minute, Counter())
    counts[caller] += 1
    return 60 - seconds if counts[caller] > settings.API_REQUESTS_PER_MINUTE else 0
