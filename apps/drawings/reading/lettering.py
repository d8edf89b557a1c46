"""The words on a sheet, and which of them stand together."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

# Gaps, in letter sizes: at most this within a word, and this between the words of a line.
_TOUCHING, _SPACE = 0.12, 0.9
_SAME_LINE = 0.3


@dataclass(eq=False, slots=True)
class Word:
    """In points, turned so that the word lies level: `left` and `right` along it, and `middle` down from its top.

    `angle` is clockwise, in degrees. `size` is that of its font. `line` holds it and its neighbours, in order.
    """

    text: str
    angle: int
    left: float
    right: float
    middle: float
    size: float
    line: list["Word"] = field(default_factory=list, repr=False)
    place: int = 0

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def before(self) -> "Word | None":
        return self.line[self.place - 1] if self.place else None

    @property
    def after(self) -> "Word | None":
        return self.line[self.place + 1] if self.place + 1 < len(self.line) else None

    def corners(self) -> Iterator[tuple[float, float]]:
        """On the displayed sheet."""
        cos, sin = direction(self.angle)
        for along in (self.left, self.right):
            for across in (self.middle - self.size / 2, self.middle + self.size / 2):
                yield along * cos - across * sin, along * sin + across * cos


def direction(angle: int) -> tuple[float, float]:
    return math.cos(math.radians(angle)), math.sin(math.radians(angle))


def box(words: Iterable[Word]) -> tuple[float, float, float, float]:
    """Left, top, right and bottom on the displayed sheet."""
    xs, ys = zip(*(corner for word in words for corner in word.corners()), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def text_of(words: Iterable[Word]) -> str:
    return " ".join(word.text for word in words)


class Lettering:
    """`garbled` counts the characters that stand for no letter, and `legible` the others."""

    def __init__(self, width: float, height: float, pieces: list[Word], garbled: int = 0) -> None:
        self.width, self.height, self.garbled = width, height, garbled
        self.lines = [line for line in _lines(pieces) if self._shows(line)]
        self.words = [word for line in self.lines for word in line]
        self.usual_size = statistics.median(word.size for word in self.words) if self.words else None
        self._cell = 4 * max(self.usual_size or 0, 1)

    def _shows(self, line: list[Word]) -> bool:
        left, top, right, bottom = box((line[0], line[-1]))
        return 0 <= (left + right) / 2 <= self.width and 0 <= (top + bottom) / 2 <= self.height

    @property
    def is_nonsense(self) -> bool:
        return self.garbled > sum(len(word.text) for word in self.words)

    @cached_property
    def _grid(self) -> dict[tuple[int, int, int], list[Word]]:
        grid = defaultdict(list)
        for word in self.words:
            grid[word.angle, int(word.centre // self._cell), int(word.middle // self._cell)].append(word)
        return grid

    def near(self, word: Word, along: tuple[float, float], down: tuple[float, float]) -> Iterator[Word]:
        """The words of its direction whose middles lie in these ranges from its own, in its letter sizes."""
        left, right = (word.centre + each * word.size for each in along)
        top, bottom = (word.middle + each * word.size for each in down)
        columns = range(int(left // self._cell), int(right // self._cell) + 1)
        rows = range(int(top // self._cell), int(bottom // self._cell) + 1)
        found: Iterable[Word] = self.words
        if len(columns) * len(rows) < len(self.words):
            found = (
                each for column in columns for row in rows for each in self._grid.get((word.angle, column, row), ())
            )
        for each in found:
            within = left <= each.centre <= right and top <= each.middle <= bottom
            if within and each.angle == word.angle and each is not word:
                yield each


def _lines(pieces: list[Word]) -> Iterator[list[Word]]:
    """By their places alone, as a CAD program writes in any order, and may write a word a letter at a time."""
    pieces = sorted(pieces, key=lambda piece: (piece.angle, piece.left))
    lines: list[list[Word]] = []
    # The lines that may still go on, by their direction and by their height in whole points.
    ends: dict[tuple[int, int], list[list[Word]]] = defaultdict(list)
    for piece in pieces:
        reach = min(_SAME_LINE * piece.size, 50)
        rows = range(int(piece.middle - reach), int(piece.middle + reach) + 1)
        beside = [line for row in rows for line in _open(ends, piece, row) if _is_level(line[-1], piece)]
        if any(_repeats(line[-1], piece) for line in beside):
            continue
        beside = [line for line in beside if -0.2 <= _gap(line[-1], piece) <= _SPACE]
        line = min(beside, key=lambda line: abs(_gap(line[-1], piece)), default=None)
        if line is None:
            lines.append(line := [piece])
            ends[piece.angle, int(piece.middle)].append(line)
        elif _gap(last := line[-1], piece) <= _TOUCHING:
            last.text, last.right, last.size = last.text + piece.text, piece.right, max(last.size, piece.size)
        else:
            line.append(piece)
    for line in lines:
        for place, word in enumerate(line):
            word.line, word.place = line, place
        yield line


def _open(ends: dict[tuple[int, int], list[list[Word]]], piece: Word, row: int) -> list[list[Word]]:
    if lines := ends.get((piece.angle, row)):
        lines[:] = [line for line in lines if _gap(line[-1], piece) <= _SPACE]
    return lines or []


def _gap(one: Word, other: Word) -> float:
    return (other.left - one.right) / max(one.size, other.size)


def _is_level(one: Word, other: Word) -> bool:
    return (
        abs(one.middle - other.middle)
        <= _SAME_LINE * max(one.size, other.size)
        < _SAME_LINE * 2 * min(one.size, other.size)
    )


def _repeats(one: Word, other: Word) -> bool:
    """Text is written twice for boldness, or both as a comment and as hidden text."""
    return one.text == other.text and abs(one.centre - other.centre) < (one.right - one.left) / 2
