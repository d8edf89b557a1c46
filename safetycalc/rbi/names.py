"""The forms in which the names of locations and parts are compared, so that a respelling keeps its history."""

import re
import unicodedata
from functools import lru_cache

_TOKEN = re.compile(r"^[-+](?=\d)|\d+(?:\.\d+)*|[^\W\d_]+|[^\w\s\-‐–—#:,./()°]")
_SHORT_FOR = {
    "head": "hd hed",
    "bottom": "bot bott btm bttm",
    "shell": "shl",
    "nozzle": "noz nozz nzl",
    "manway": "mw",
    "manhole": "mh",
    "course": "crs",
    "elbow": "elb",
    "n": "north",
    "s": "south",
    "e": "east",
    "w": "west",
}
_SPELT = {short: word for word, shorts in _SHORT_FOR.items() for short in shorts.split()}
_NUMBER_SIGNS = frozenset({"no", "nr", "number"})
_LOCATION_SIGNS = _NUMBER_SIGNS | {"cml", "tml", "loc", "location", "point", "pt"}
_DEGREES = frozenset({"deg", "degree", "degrees"})


def words_of(name: str) -> list[str]:
    """Words and numbers, with the usual abbreviations spelt one way.

    >>> words_of("Btm. hd, N02")
    ['bottom', 'head', 'n', '2']
    """
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", name.replace("º", "°")).casefold().strip())
    return [_number(token) if token[0].isdecimal() else _SPELT.get(token, token) for token in tokens]


@lru_cache(maxsize=65_536)
def location_key(name: str) -> str:
    """
    >>> {location_key(name) for name in ("1", "01", "1.0", "CML-001", "Point #1")}
    {'1'}
    >>> len({location_key(name) for name in ("11", "1-1", "1.1", "1.10", "1.01", "-11")})
    6
    """
    return _key(name, _LOCATION_SIGNS)


@lru_cache(maxsize=65_536)
def part_key(name: str) -> str:
    """
    >>> part_key("Top hd") == part_key("TOP-HEAD"), part_key("N1.1") == part_key("N11")
    (True, False)
    """
    return _key(name, _NUMBER_SIGNS)


def _number(token: str) -> str:
    whole, point, rest = token.removesuffix(".0").partition(".")
    return (whole.lstrip("0") or "0") + point + rest


def _key(name: str, signs: frozenset[str]) -> str:
    """`signs` are words that only announce the number after them."""
    kept: list[str] = []
    for word in words_of(name):
        if word[0].isdecimal():
            while kept and kept[-1] in signs:
                kept.pop()
            kept += [" ", word] if kept and kept[-1][0].isdecimal() else [word]
        elif not (word in _DEGREES and kept and kept[-1][0].isdecimal()):
            kept.append(word)
    return "".join(kept) or name.strip()
