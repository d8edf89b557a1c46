"""Tags, votes, intervals and coded words, as lists of SIFs write them."""

import re
from collections.abc import Mapping
from typing import TypeVar

from apps.core.nothing import says_nothing
from apps.core.numbers import parse_number
from apps.exchange.kinds._function_columns import HOURS
from apps.exchange.reader import Table, squash
from apps.exchange.reader.cells import quoted, text_of
from apps.exchange.reader.lists import split_tags
from apps.exchange.reader.numbers import BLANKS, unit_beside
from apps.exchange.reader.units import unit_key
from safetycalc.sif.inputs import VOTES

T = TypeVar("T")

NO_TAG = "no tag"
_VOTE = r"(\d) ?(?:oo|00|out of|of|-out-of-|v|/) ?(\d)d?"
_VOTE_AMONG_TAGS = re.compile(r"[(\[]? ?\b(\d ?oo ?\dd?)\b ?[)\]:]?(?: of\b)?", re.IGNORECASE)
_BETWEEN_TAGS = re.compile(r" (?:and|or|&|\+) |(?<=\w)[&+](?=\w)", re.IGNORECASE)
_ARROW = re.compile(r"→|-{0,2}>")
_SUFFIX = re.compile(r"[A-Za-z]|\d{1,5}")
_ENDING = re.compile(r"(?<=[\d -])[A-Za-z]$|\d+$")
_UNKNOWN = frozenset(["tbd", "tbc", "tba", "hold", "?"])
_PERIODS = {
    squash(word): HOURS[unit] * count
    for (count, unit), words in {
        (1, "year"): "annual annually yearly",
        (6, "month"): "semi-annual semi-annually half-yearly",
        (3, "month"): "quarterly",
        (1, "month"): "monthly",
        (1, "week"): "weekly",
    }.items()
    for word in words.split()
}
_LEVELS = {"i": 1, "ii": 2, "iii": 3, "iv": 4} | dict.fromkeys(("a", "no sil", "non-sil", "nr", "not required"), 0)
_EVERY = re.compile(r"(?:every (\d{1,4} )?|(\d{1,4})[ -])(hour|day|week|month|year)(?:s|ly)?")
# No plant tests every few hundred months, and none every few hundred hours without saying so.
_SURELY_HOURS = 700


def is_unstated(text: str) -> bool:
    return text.lower() in BLANKS or text.lower() in _UNKNOWN


def parse_vote(text: str) -> str | None:
    """
    >>> [parse_vote(text) for text in ("2oo3", "1OO2D", "2 out of 3", "2003", "3oo2")]
    ['2oo3', '1oo2', '2oo3', '2oo3', None]
    """
    match = re.fullmatch(_VOTE, text.strip().lower())
    return vote if match and (vote := f"{match[1]}oo{match[2]}") in VOTES else None


def parse_channels(text: str) -> tuple[list[list[str]], list[str]]:
    """The tags along each channel, and any votes that are written among them.

    >>> parse_channels("PT-101A/B/C (2oo3)")
    ([['PT-101A'], ['PT-101B'], ['PT-101C']], ['2oo3'])
    >>> parse_channels("XY-1 > XV-1 and XY-2 > XV-2")[0], parse_channels("LT-101/102")[0]
    ([['XY-1', 'XV-1'], ['XY-2', 'XV-2']], [['LT-101'], ['LT-102']])
    >>> parse_channels("XY-1A/B > no tag > XV-1A/B")[0]
    [['XY-1A', '', 'XV-1A'], ['XY-1B', '', 'XV-1B']]
    """
    listed = split_tags(_BETWEEN_TAGS.sub(",", _VOTE_AMONG_TAGS.sub(",", text)))
    channels: list[list[str]] = []
    for entry in (" ".join(each.split()) for each in listed if not is_unstated(each)):
        before = channels[-1][-1] if channels else ""
        parts = [_spelt_out(part.strip(), before) for part in _ARROW.split(entry) if not says_nothing(part)]
        count = max(map(len, parts), default=0)
        parts = [[""] * count if [tag.lower() for tag in tags] == [NO_TAG] else tags for tags in parts]
        if any(len(tags) != count for tags in parts):
            raise ValueError("has parts of a chain with different numbers of tags")
        channels += map(list, zip(*parts, strict=True))
    return channels, _VOTE_AMONG_TAGS.findall(text)


def _spelt_out(text: str, before: str) -> list[str]:
    """A letter or a number alone takes the place of the ending of the tag before it."""
    tags: list[str] = []
    pieces = [piece.strip() for piece in text.split("/")]
    no_number = any(map(str.isalpha, pieces[0])) and not any(map(str.isdigit, pieces[0]))
    if len(pieces) > 1 and no_number and not (before and _SUFFIX.fullmatch(pieces[0])):
        return [text]  # Such as I/P-101.
    for piece in filter(None, pieces):
        ending = _ENDING.search(last := tags[-1] if tags else before)
        if not any(map(str.isalnum, piece)):
            raise ValueError(f"has {quoted(piece)}, which is no tag")
        if not (_SUFFIX.fullmatch(piece) and last):
            tags.append(piece)
        elif ending and ending[0].isdigit() == piece.isdigit():
            tags.append(last[: max(ending.start(), len(last) - len(piece))] + piece)
        else:
            raise ValueError(f"has {quoted(piece)}, which is no tag and no ending of {quoted(last)}")
    return tags


def votes(table: Table, key: str) -> list[str]:
    texts = table.texts(key)
    for index, text in enumerate(texts):
        if not is_unstated(text) and not parse_vote(text):
            table.error(index, key, f"{quoted(text)} is not a vote such as 1oo2, with up to six channels.")
    return [parse_vote(text) or "" for text in texts]


def parse_level(text: str) -> int | None:
    """0 is no SIL.

    >>> [parse_level(text) for text in ("SIL-2", "2,0", "sil III", "No SIL", "20", "-2", "> 2", "SIL 1/2")]
    [2, 2, 3, 0, None, None, None, None]
    """
    level = re.sub(r"^sil[ -]*", "", text.lower())
    try:
        number = parse_number(level) if re.fullmatch(r"[\d.,]+(?:e\+\d+)?", level) else None
    except ValueError:
        return None
    return int(number) if number is not None and number in range(5) else _LEVELS.get(level)


def levels(table: Table, key: str) -> list[int | None]:
    texts = table.texts(key)
    for index, text in enumerate(texts):
        if not is_unstated(text) and parse_level(text) is None:
            table.error(index, key, f"{quoted(text)} is not a SIL from 1 to 4.")
    return list(map(parse_level, texts))


def coded(table: Table, key: str, words: Mapping[T, str], allowed: str) -> list[T | None]:
    """`words` gives each value's spellings, between commas."""
    codes = {squash(word): value for value, spellings in words.items() for word in spellings.split(",")}
    texts = table.texts(key)
    for index, text in enumerate(texts):
        if not is_unstated(text) and squash(text) not in codes:
            table.error(index, key, f"{quoted(text)} is not {allowed}.")
    return [codes.get(squash(text)) for text in texts]


def amounts(table: Table, key: str, in_words: Mapping[int, float] | None = None) -> list[float | None]:
    """Numbers above zero. `in_words` has those that were read otherwise, by row."""
    values = table.numbers(key, gaps=True)
    for index, text in enumerate(map(text_of, table.cells(key))):
        value = values[index] = (in_words or {}).get(index, values[index])
        if value is None and not is_unstated(text):
            table.error(index, key, f"{quoted(text)} is not a number in a unit that this column takes.")
        elif value is not None and value <= 0:
            table.error(index, key, "This must be more than 0.")
    return values


def intervals_h(table: Table, key: str) -> list[float | None]:
    """A bare 12 may be months, and a bare 1 years, so the unit is asked for."""
    heading, cells = table.heading(key), table.cells(key)
    in_words = {index: hours for index, cell in enumerate(cells) if (hours := _period_h(text_of(cell))) is not None}
    values = amounts(table, key, in_words)
    if heading is None or unit_key(heading.unit) in HOURS:
        return values
    bare = {index: each for index, each in enumerate(values) if each and index not in in_words}
    bare = {index: value for index, value in bare.items() if not unit_beside(cells[index])}
    if bare and min(bare.values()) < _SURELY_HOURS:
        first = min(bare, key=lambda index: bare[index])
        question = f"{quoted(heading.label)} has no unit. Is {bare[first]:g} in hours, days, months or years?"
        choices = [("h", "Hours"), ("day", "Days"), ("month", "Months"), ("year", "Years")]
        unit = table.ask(f"{key}_unit", question, choices, index=first, ref=key)
        for index, value in bare.items():
            values[index] = value * HOURS[unit] if unit else None
    return values


def _period_h(text: str) -> float | None:
    if match := _EVERY.fullmatch(text.lower()):
        return int(match[1] or match[2] or 1) * HOURS[match[3].replace("hour", "h")]
    return _PERIODS.get(squash(text))
