"""A plant's own description of its tags."""

import re

from apps.drawings.reading.sheets import Unreadable

PATTERN_HELP = (
    "# is a digit, @ is a letter, and what is in [ ] may be left out: ##-@@[@@]-####[@] fits 10-PT-1001 and "
    "10-LSHH-2040A. Put commas between several. With a pattern, only known tags and those that fit it are read."
)
LONGEST = 300
_MOST_OPTIONAL = 8
_SEPARATORS = re.compile(r"[\s_\-]+")
_SHAPE = re.compile(r"(?:[#@A-Z0-9./]|\[[#@A-Z0-9./]+\])+")
_MEANING = {"#": "[0-9]", "@": "[A-Z]", "[": "(?:", "]": ")?", ".": r"\."}


def _shapes(pattern: str) -> list[str]:
    return [shape for each in re.split("[,;\n]", pattern.upper()) if (shape := _SEPARATORS.sub("", each))]


def check_pattern(pattern: str) -> None:
    """Raises `Unreadable`, which is a `ValueError`."""
    if len(pattern) > LONGEST:
        raise Unreadable(f"A tag pattern has at most {LONGEST} characters.")
    for shape in _shapes(pattern):
        if not _SHAPE.fullmatch(shape) or not {"#", "@"} & set(shape):
            raise Unreadable(f"“{shape}” is not a tag pattern. {PATTERN_HELP}")
        if shape.count("[") > _MOST_OPTIONAL:
            raise Unreadable(f"A tag pattern has at most {_MOST_OPTIONAL} parts in [ ].")


class Pattern:
    """Separators do not count, as a bubble has none.

    >>> [Pattern("##-@@[@@]-####[@], TK-#").fits(tag) for tag in ("10PT1001", "10-LSHH-2040A", "TK-1", "PT-1001")]
    [True, True, True, False]
    """

    def __init__(self, pattern: str) -> None:
        shapes = ["".join(_MEANING.get(each, each) for each in shape) for shape in _shapes(pattern)]
        self._expression = re.compile("|".join(shapes)) if shapes else None

    def __bool__(self) -> bool:
        return self._expression is not None

    def fits(self, tag: str) -> bool:
        return bool(self._expression and self._expression.fullmatch(_SEPARATORS.sub("", tag)))
