"""JSON from outside, with a bound on its nesting."""

import json
from typing import Any

DEEPEST = 30
_TOO_DEEP = f"The JSON is nested more than {DEEPEST} levels deep."


def read_json(text: bytes | str) -> Any:
    """A `ValueError` says what is wrong. NaN and infinity pass, so that validation can name their field."""
    try:
        data = json.loads(text)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except ValueError as error:
        raise ValueError(f"This is not JSON: {error}") from None
    level = [data]
    for _ in range(DEEPEST):
        level = [
            inner
            for outer in level
            if isinstance(outer, dict | list)
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(inner, dict | list)
        ]
    if level:
        raise ValueError(_TOO_DEEP)
    return data
