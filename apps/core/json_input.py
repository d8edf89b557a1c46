"""JSON from outside, with a bound on its nesting and on the memory that reading it takes."""

import json
from typing import Any

DEEPEST = 30
MOST_VALUES = 3_000_000
_TOO_DEEP = f"The JSON is nested more than {DEEPEST} levels deep."


def read_json(text: bytes | str) -> Any:
    """A `ValueError` says what is wrong. NaN and infinity pass, so that validation can name their field."""
    marks: Any = b",[{" if isinstance(text, bytes) else ",[{"
    if sum(map(text.count, marks)) > MOST_VALUES:
        raise ValueError(f"The JSON has more than {MOST_VALUES:,} values, going by its commas. Send it in parts.")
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
