"""Pairs rows that were reworded, by their words, what they hold and their place. It knows nothing of studies."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from rapidfuzz import fuzz, process

# Comparing each row with so many others, and no more, is what keeps the time linear.
NEIGHBOURS = 15
RARE = 4
LONGEST = 600
TYPO = 0.92
_WORD = re.compile(r"\w+")
_DIGITS = re.compile(r"\d+")


@dataclass(slots=True)
class Entry:
    """A row that has no partner yet."""

    text: str
    holds: frozenset[str]
    """Marks of its other cells and of the rows under it."""
    has_children: bool
    place: tuple[int, int]
    """Where the last settled row before it stands in the study, and how many rows further on it is."""


@dataclass(slots=True)
class Likeness:
    words: float
    content: float
    same_place: bool
    same_numbers: bool
    """False if each names a number or tag that the other does not."""
    evidence: int
    """How many marks the smaller of the two holds."""
    are_parents: bool

    @property
    def is_typo(self) -> bool:
        return self.words >= TYPO and self.same_numbers

    @property
    def is_rewording(self) -> bool:
        """For a row that the file used to hold. "More flow" is much like "No flow", so what lies under them counts."""
        if self.is_typo:
            return True
        if self.same_place and self.content >= 0.8 and self.evidence >= 4:
            return True
        if self.are_parents:
            return self.words >= 0.9 or (self.content >= 0.4 and self.words >= (0.45 if self.same_place else 0.6))
        return self.words >= (0.6 if self.same_place else 0.75)


def words_alike(one: str, other: str) -> float:
    """From 0 to 1. Unrelated sentences come to about 0.4.

    >>> [words_alike("pump stops", text) >= 0.7 for text in ("pump stosp", "feed pump stops at night", "vent freezes")]
    [True, True, False]
    """
    one, other = one[:LONGEST], other[:LONGEST]
    scores = fuzz.ratio(one, other), fuzz.token_sort_ratio(one, other) * 0.9, fuzz.token_set_ratio(one, other) * 0.7
    return max(scores) / 100


def same_numbers(one: str, other: str) -> bool:
    """
    >>> same_numbers("LAHH-103", "LAHH-104"), same_numbers("Drum", "Drum V-1"), same_numbers("V-1 fials", "V1 fails")
    (False, True, True)
    """
    ours, theirs = set(_DIGITS.findall(one)), set(_DIGITS.findall(other))
    return ours <= theirs or theirs <= ours


def closest(text: str, others: Sequence[str], most: int) -> list[int]:
    """
    >>> closest("pump stops", ["vent freezes", "pump trips", "pumps stop"], 2)
    [2, 1]
    """
    return [index for _, _, index in process.extract(text[:LONGEST], others, scorer=fuzz.ratio, limit=most)]


def is_typo(one: str, other: str) -> bool:
    return one == other or (words_alike(one, other) >= TYPO and same_numbers(one, other))


def marks_of(text: str) -> Iterator[str]:
    """Pairs of words, which unrelated texts seldom share."""
    return map(" ".join, pairwise(["", *_WORD.findall(text[:LONGEST])]))


def likeness(new: Entry, old: Entry) -> Likeness:
    sizes = len(new.holds), len(old.holds)
    return Likeness(
        words_alike(new.text, old.text),
        2 * len(new.holds & old.holds) / (sum(sizes) or 1),
        new.place[0] == old.place[0],
        same_numbers(new.text, old.text),
        min(sizes),
        new.has_children and old.has_children,
    )


def pairs(
    new: Sequence[Entry], old: Sequence[Entry], accepts: Callable[[int, int, Likeness], bool]
) -> Iterator[tuple[int, int]]:
    """Indexes into the two lists, each at most once, the closest pairs first. `old` is in the order of its places."""
    scored = []
    for index, others in enumerate(_candidates(new, old)):
        for other in others:
            found = likeness(new[index], old[other])
            if accepts(index, other, found):
                distance = abs(new[index].place[1] - old[other].place[1])
                nearness = 0.1 / (1 + distance) if found.same_place else 0
                scored.append((-(found.words + found.content + nearness), index, other))
    paired_new, paired_old = set(), set()
    for _, index, other in sorted(scored):
        if index not in paired_new and other not in paired_old:
            paired_new.add(index)
            paired_old.add(other)
            yield index, other


def _candidates(new: Sequence[Entry], old: Sequence[Entry]) -> Iterator[Iterable[int]]:
    """In a long list: the rows near the same place, and those that share a rare word."""
    if len(old) <= 2 * NEIGHBOURS:
        yield from (range(len(old)) for _ in new)
        return
    places = [entry.place for entry in old]
    having: dict[str, list[int]] = defaultdict(list)
    for index, entry in enumerate(old):
        for word in set(_WORD.findall(entry.text[:LONGEST])):
            having[word].append(index)
    for entry in new:
        middle = bisect_left(places, entry.place)
        sharing = (having.get(word, ()) for word in _WORD.findall(entry.text[:LONGEST]))
        rare = [index for indexes in sharing if len(indexes) <= RARE for index in indexes]
        yield {*range(max(middle - NEIGHBOURS, 0), min(middle + NEIGHBOURS, len(old))), *rare[:NEIGHBOURS]}
