"""A drawing's number, revision and title, as far as its title block gives them."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from apps.drawings.reading.lettering import Lettering, Word, box, text_of

_NUMBER_LABEL = re.compile(
    r"(?<!\w)(?:(?:DWG|DRG|DRW|DRAWING|DOC|DOCUMENT|P&ID)\.? ?(?:NO|NR|NUMBER|N°|#)"
    r"|ZEICHNUNGS-?(?:NR|NUMMER))[.:]*(?!\w)"
)
_JOB_LABEL = re.compile(r"(?<!\w)(?:PROJECT|PROJ|JOB|CONTRACT|ORDER)\.? ?(?:NO|NR|NUMBER|N°|#)[.:]*(?!\w)")
_REVISION_LABEL = re.compile(r"(?<!\w)(?:REV|REVISION|ISSUE)(?:\.? NO)?[.:]*(?!\w)")
_TITLE_LABEL = re.compile(r"^(?:(?:DWG|DRAWING) )?TITLE:?(?!\w)")
_ELSEWHERE = re.compile(r"\b(?:FROM|TO|SEE|REF|REFER|REFERENCE|CONT|CONTINUED|ON)\b")
_NUMBER = re.compile(r"(?=.*[0-9])[\w][\w./&-]{3,59}")
_LONG_NUMBER = re.compile(r"(?=.*[0-9]{2})\w+(?:[-_.]\w+){2,}")
_DATE = re.compile(r"[0-9]{1,4}[-./](?:[0-9]{1,2}|JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[-./][0-9]{1,4}")
_REVISION = re.compile(r"[A-Z]|[A-Z]{0,2}[0-9]{1,2}[A-Z]?")
_LABELS = re.compile(r"\b(?:SCALE|SIZE|DATE|DRAWN|CHECKED|APPROVED|SHEET|PROJECT|JOB|CLIENT)\b")
_LONGEST_TITLE = 300


class TitleBlock(NamedTuple):
    number: str = ""
    revision: str = ""
    title: str = ""


def title_block(lettering: Lettering) -> TitleBlock:
    """A block lies at the bottom right, where several may have the same labels: the nearest to that corner wins."""
    if lettering.is_nonsense:
        return TitleBlock()
    corner = lettering.width, lettering.height
    number = _nearest(_labelled(lettering, _NUMBER_LABEL, _is_number), corner) or _largest_number(lettering)
    anchor = box([number])[2:] if number else corner
    revision = _nearest(_labelled(lettering, _REVISION_LABEL, _REVISION.fullmatch), anchor)
    return TitleBlock(number.text if number else "", revision.text if revision else "", _title(lettering, number))


def job_numbers(lettering: Lettering) -> set[Word]:
    """The numbers of the project and the contract, which are often spelt like tags."""
    return set(_labelled(lettering, _JOB_LABEL, _is_number))


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _DATE.fullmatch(text)


def _nearest(words: Iterator[Word], point: tuple[float, ...]) -> Word | None:
    return min(words, key=lambda word: math.dist(box([word])[2:], point), default=None)


def _labels(lettering: Lettering, label: re.Pattern[str]) -> Iterator[tuple[Word, Word]]:
    """The first and the last word of each."""
    for line in lettering.lines:
        text = text_of(line).upper()
        if (match := label.search(text)) and not _ELSEWHERE.search(text[: match.start()]):
            yield line[text.count(" ", 0, match.start())], line[text.count(" ", 0, match.end())]


def _labelled(lettering: Lettering, label: re.Pattern[str], fits: Callable[[str], object]) -> Iterator[Word]:
    """The value that follows each label, or else the nearest under it or to its right."""
    for first, last in _labels(lettering, label):
        if last.after and fits(last.after.text.upper()):
            yield last.after
            continue
        around = [each for each in lettering.near(last, (-8, 30), (-0.8, 5)) if fits(each.text.upper())]
        around = [each for each in around if each.right > first.left and len(each.line) <= 3]
        if around:
            yield min(around, key=lambda each: max(each.left - last.right, 0) + abs(each.middle - last.middle))


def _largest_number(lettering: Lettering) -> Word | None:
    def is_in_block(word: Word) -> bool:
        left, top, *_ = box([word])
        return left > 0.6 * lettering.width and top > 0.8 * lettering.height

    numbers = [word for word in lettering.words if _LONG_NUMBER.fullmatch(word.text) and _is_number(word.text)]
    larger = [word for word in numbers if is_in_block(word) and word.size > 1.2 * (lettering.usual_size or 0)]
    return max(larger, key=lambda word: (round(word.size), word.middle), default=None)


def _title(lettering: Lettering, number: Word | None) -> str:
    """What follows its label, or else the lines of prose just above the number."""
    labels = (last for _, last in _labels(lettering, _TITLE_LABEL))
    if label := _nearest(labels, (lettering.width, lettering.height)):
        if label.after:
            return text_of(label.line[label.place + 1 :])[:_LONGEST_TITLE]
        around = lettering.near(label, (-3, 45), (-0.8, 9))
    elif number:
        around = lettering.near(number, (-20, 8), (-6, -0.8))
    else:
        return ""
    words = list(around)
    # A short line that is centred under a long one starts further from the label.
    words += [below for word in words if label for below in _centred_under(lettering, word.line)]
    lines = sorted({id(word.line): word.line for word in words}.values(), key=lambda line: line[0].middle)
    prose = [line for line in lines if _is_title(text_of(line).upper()) and line is not (number and number.line)]
    largest = max((line[0].size for line in prose), default=0)
    return " ".join(text_of(line) for line in prose if line[0].size > 0.7 * largest)[:_LONGEST_TITLE]


def _centred_under(lettering: Lettering, line: list[Word]) -> Iterator[Word]:
    first = line[0]
    for word in lettering.near(first, (0, (line[-1].right - first.left) / first.size), (0.8, 2.2)):
        is_centred = abs(word.line[0].left + word.line[-1].right - first.left - line[-1].right) < 2 * first.size
        if is_centred and math.isclose(word.size, first.size, rel_tol=0.1):
            yield word


def _is_title(text: str) -> bool:
    labels = (_NUMBER_LABEL, _REVISION_LABEL, _TITLE_LABEL, _LABELS)
    return bool(re.search(r"[^\W\d]{4}", text)) and not any(label.search(text) for label in labels)
