"""The tags among a sheet's words: stacked as in a bubble, or written in a line."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from apps.drawings.reading import spelling
from apps.drawings.reading.lettering import Lettering, Word, box, text_of
from apps.drawings.reading.patterns import Pattern
from apps.drawings.reading.sheets import FoundTag
from apps.drawings.reading.title_block import job_numbers
from safetycalc.tags import normalise

_NOTE_NUMBER = re.compile(r"\(?[0-9]{1,2}[.)]|NOTES?:?")
_PROSE = re.compile(r"[^\W\d_]{2,}[.,:;]?")
_WORDS_OF_A_SENTENCE = 6
_GONE = frozenset(["DELETED", "REMOVED"])
_PIPE_SIZE = re.compile(r"[0-9./⁄-]+(?:\"|''|′′|”)|DN[0-9]+")
_ALARM = re.compile(r"H{1,3}|L{1,3}")
_PUNCTUATION = "()[]{}<>,;:.*"
_LONGEST_TAG = 80
_MOST_WORDS = 4


@dataclass
class _Bubble:
    letters: Word
    number: Word
    unit: Word | None = None
    rest: Word | None = None

    @property
    def words(self) -> list[Word]:
        return [each for each in (self.unit, self.letters, self.number, self.rest) if each]

    def spelt(self, with_unit: bool = True) -> str:
        top = spelling.BUBBLE_TOP.fullmatch(self.letters.text)
        assert top
        unit = top["unit"] or (self.unit.text.rstrip("-") if self.unit and with_unit else "")
        rest = self.rest.text if self.rest else ""
        number = self.number.text + (f"-{rest}" if rest[:1].isdigit() else rest)
        return "-".join(filter(None, (unit, top["letters"], number)))


class Finder:
    """A tag that the plant knows is read however it is built, and keeps the plant's spelling."""

    def __init__(self, known: Iterable[str] = (), pattern: str = "") -> None:
        self._known = {normalise(tag): tag for tag in known}
        self._pattern = Pattern(pattern)

    def tags(self, lettering: Lettering, drawing_number: str = "") -> list[FoundTag]:
        """In reading order. One that is written in several places is given for each."""
        notes = _notes(lettering) | job_numbers(lettering)
        found = list(self._stacked(lettering, notes))
        taken = notes.union(*(words for _, words in found))
        for line in lettering.lines:
            found += self._in_line([word for word in line if word not in taken], _shape(drawing_number.upper()))
        return _placed(found, lettering)

    def _is_known(self, text: str) -> bool:
        return any(normalise(each) in self._known for each in (text, *spelling.each_of(text)))

    def _names(self, text: str) -> list[str]:
        if normalise(text) in self._known:
            return [self._known[normalise(text)]]
        return [self._known.get(normalise(each), each) for each in spelling.each_of(text)]

    def _fits(self, text: str) -> bool:
        return self._pattern.fits(text) or self._pattern.fits(spelling.each_of(text)[0])

    def _stacked(self, lettering: Lettering, notes: set[Word]) -> Iterator[tuple[list[str], list[Word]]]:
        bubbles = _pairs(lettering, notes, self._may_be_bubble)
        _complete(bubbles, lettering)
        members = {word for bubble in bubbles for word in bubble.words}
        for bubble in bubbles:
            spellings = [bubble.spelt(), bubble.spelt(with_unit=False)]
            chosen = next(filter(self._is_known, spellings), None)
            if not chosen and _stands_alone(bubble, members):
                chosen = next(filter(self._fits, spellings), None) if self._pattern else spellings[0]
                letters = spelling.BUBBLE_TOP.sub(r"\g<letters>", bubble.letters.text)
                chosen = chosen if self._pattern or spelling.is_bubble(letters, bubble.number.text) else None
            if chosen:
                yield self._names(chosen), bubble.words

    def _may_be_bubble(self, letters: str, bubble: _Bubble) -> bool:
        if spelling.is_bubble(letters, bubble.number.text) or self._is_known(bubble.spelt()):
            return True
        # With a unit that is yet to be found, it may be a known tag or fit the pattern.
        return bool(self._known or self._pattern) and len(letters) > 1 and len(bubble.number.text) > 1

    def _in_line(self, words: list[Word], own_shape: str) -> Iterator[tuple[list[str], list[Word]]]:
        start = 0
        while start < len(words):
            for end in range(min(start + _MOST_WORDS, len(words)), start, -1):
                span = words[start:end]
                if span[-1].place - span[0].place == len(span) - 1 and (text := self._tag_of(span, own_shape)):
                    yield self._names(text), span
                    start = end - 1
                    break
            start += 1

    def _tag_of(self, span: list[Word], own_shape: str) -> str | None:
        written = text_of(span).strip(_PUNCTUATION)
        if len(written) > _LONGEST_TAG or _is_cited(span[0]):
            return None
        text = re.sub(r" ?[-_] ?", "-", written)
        if len(span) > 1 and spelling.SUFFIX.fullmatch(last := text.rpartition(" ")[2]):
            text = text.removesuffix(f" {last}") + last
        if self._is_known(text):
            return text
        if (own_shape and _shape(text) == own_shape) or _is_part_of_line_number(span, text):
            return None
        if self._pattern:
            return text.replace(" ", "-") if self._fits(text) else None
        return text.replace(" ", "-") if spelling.is_tag(text) else None


def _shape(text: str) -> str:
    """The other drawings of a set are numbered like this one."""
    return re.sub("[0-9]", "0", text.replace("_", "-")) if len(text) > len("P-1001A") else ""


def _notes(lettering: Lettering) -> set[Word]:
    """A tag that a sentence mentions is not drawn there, and may be named because it has gone."""
    notes: set[Word] = set()
    for line in lettering.lines:
        prose = [word.text.upper() for word in line if _PROSE.fullmatch(word.text) and not _is_tag_letters(word)]
        is_numbered = _NOTE_NUMBER.fullmatch(line[0].text) and prose
        if is_numbered or len(prose) >= _WORDS_OF_A_SENTENCE or not _GONE.isdisjoint(prose):
            notes.update(line)
    return notes


def _is_tag_letters(word: Word) -> bool:
    return word.text != "AT" and spelling.is_bubble(word.text, "00")


def _is_cited(word: Word) -> bool:
    """As in “DWG NO. A-1001” and “ASTM A-106”."""
    earlier = [each.text.upper().strip(".:#") for each in word.line[max(word.place - 2, 0) : word.place]]
    if earlier and earlier[-1] in ("NO", "NR", "NUMBER", ""):
        earlier.pop()
    return bool(earlier) and (earlier[-1] in spelling.DOCUMENTS | spelling.STANDARDS or earlier[-1] == "P&ID")


def _is_part_of_line_number(span: list[Word], text: str) -> bool:
    before, after = span[0].before, span[-1].after
    if (before and before.text.endswith("-")) or (after and after.text.startswith("-") and len(after.text) > 1):
        return True
    letters = re.search("[A-Z]+", text)
    is_sized = bool(before and _PIPE_SIZE.fullmatch(before.text))
    return is_sized and not (letters and spelling.is_common_device(letters[0]))


def _offset(above: Word, below: Word) -> float:
    """How far two words are from being centred or ranged left on each other, in letter sizes."""
    start = above.before.left if above.before and above.before.text.isdigit() else above.left
    centres = (above.centre, (start + above.right) / 2)  # The second is with its unit.
    ranged = abs(above.left - below.left) + 0.2 * above.size
    return min(ranged, *(abs(centre - below.centre) for centre in centres)) / above.size


def _under(lettering: Lettering, word: Word, down: tuple[float, float]) -> list[tuple[float, Word]]:
    """The words in line with this one and of like size, each with how far off it is. The nearest is first."""
    found = [
        (2 * offset + abs(each.middle - word.middle) / word.size, each)
        for each in lettering.near(word, (-3, 3), down)
        if (offset := _offset(word, each)) <= 1 and 0.5 <= each.size / word.size <= 2
    ]
    return sorted(found, key=lambda pair: pair[0])


def _pairs(lettering: Lettering, notes: set[Word], may_be: Callable[[str, _Bubble], bool]) -> list[_Bubble]:
    """Each word is in one pair at most. The closest pairs are settled first, so that neighbours do not swap."""
    candidates = []
    for word in lettering.words:
        if word not in notes and (top := spelling.BUBBLE_TOP.fullmatch(word.text)):
            below = _under(lettering, word, (0.6, 2.6))
            next_line = min((each.middle for _, each in below), default=0) + word.size / 2
            for distance, number in below:
                is_number = number not in notes and spelling.BUBBLE_NUMBER.fullmatch(number.text)
                if is_number and number.middle < next_line and may_be(top["letters"], bubble := _Bubble(word, number)):
                    candidates.append((not spelling.is_bubble(top["letters"], number.text), distance, bubble))
    taken: set[Word] = set()
    bubbles = []
    for *_, bubble in sorted(candidates, key=lambda each: each[:2]):
        if taken.isdisjoint(bubble.words):
            taken.update(bubble.words)
            bubbles.append(bubble)
    return bubbles


def _complete(bubbles: list[_Bubble], lettering: Lettering) -> None:
    """Gives each its unit, and the rest of its number."""
    taken = {word for bubble in bubbles for word in bubble.words}

    def is_unit(word: Word | None) -> bool:
        return bool(word and word not in taken and re.fullmatch("[0-9]{1,4}-?", word.text))

    apart: list[tuple[_Bubble, Word]] = []
    for bubble in bubbles:
        letters, number = bubble.letters, bubble.number
        pitch = (number.middle - letters.middle) / letters.size
        above = [each for _, each in _under(lettering, letters, (-pitch - 0.5, -0.6)) if _offset(letters, each) < 0.6]
        below = [each for _, each in _under(lettering, number, (0.6, pitch + 0.2)) if len(each.line) == 1]
        rests = [each for each in (number.after, *below) if each and each not in taken]
        bubble.rest = next((each for each in rests if _is_rest(number, each)), None)
        if unit := next(filter(is_unit, (letters.before, *above)), None):
            bubble.unit = unit
        elif beside := list(filter(is_unit, lettering.near(letters, (-5.5, 5.5), (-2.8, pitch + 0.4)))):
            apart.append((bubble, min(beside, key=lambda each: _distance(letters, each))))
        taken.update(bubble.words)
    # A number that only stands near a bubble may be a size or a note's. It is a unit if it stands so by others too.
    places = [(word.text, round((word.centre - bubble.letters.centre) / word.size / 3)) for bubble, word in apart]
    counts = Counter(places)
    for (bubble, word), place in zip(apart, places, strict=True):
        is_usual = counts[place] >= min(3, len(bubbles)) and counts[place] * 8 >= len(bubbles)
        if is_usual and word not in taken and len(word.text) > 1 and len(word.line) == 1:
            bubble.unit = word


def _distance(one: Word, other: Word) -> float:
    return abs(one.centre - other.centre) + abs(one.middle - other.middle)


def _is_rest(number: Word, word: Word) -> bool:
    """A suffix, or the loop's number where the line above holds only the unit's."""
    if not number.text[-1].isdigit():
        return False
    is_loop = len(number.text) <= 3 and word.line is not number.line and re.fullmatch("[0-9]{3,5}[A-Z]?", word.text)
    return bool(spelling.SUFFIX.fullmatch(word.text) or is_loop)


def _stands_alone(bubble: _Bubble, members: set[Word]) -> bool:
    """Two lines of prose may happen to put a short word over a number. A bubble has a stray neighbour at most."""
    neighbours = [each for word in (bubble.letters, bubble.number) for each in (word.before, word.after) if each]
    strangers = [each for each in neighbours if each not in members and not _ALARM.fullmatch(each.text)]
    is_certain = spelling.is_common_device(bubble.letters.text) and bubble.letters.text not in ("AT", "FC", "LC")
    return len(strangers) <= (1 if is_certain and len(bubble.number.text) > 2 else 0)


def _placed(found: list[tuple[list[str], list[Word]]], lettering: Lettering) -> list[FoundTag]:
    boxes: dict[str, list[tuple[float, float, float, float]]] = defaultdict(list)
    tags = []
    for names, words in found:
        left, top, right, bottom = edges = box(words)
        x, y = (left + right) / 2, (top + bottom) / 2
        for name in names:
            is_shown = 0 <= x <= lettering.width and 0 <= y <= lettering.height
            if is_shown and not any(a <= x <= c and b <= y <= d for a, b, c, d in boxes[name][-20:]):
                boxes[name].append(edges)
                shares = zip((x, y, right - left, bottom - top), (lettering.width, lettering.height) * 2, strict=True)
                tags.append(FoundTag(name, *(round(min(part / whole, 1), 5) for part, whole in shares)))
    return sorted(tags, key=lambda tag: (round(tag.y, 2), tag.x, tag.tag))
