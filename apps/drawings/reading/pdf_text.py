"""The words of a PDF page, from its text and from its comments, in the places where a reader sees them."""

import ctypes
import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import closing
from functools import cache

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from apps.drawings.reading.lettering import Lettering, Word, direction
from apps.drawings.reading.sheets import MOST_CHARACTERS, Unreadable

_STROKED = "AutoCAD SHX Text"
# A capital's height as a share of its font's size. Fonts misstate their sizes, so this is measured.
_CAPITAL = 0.72
_HYPHENS = "\x02\xad\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufffe"
_CAD_CODES = re.compile(r"%%[UOK]", re.IGNORECASE)

Box = tuple[float, float, float, float]


class Display:
    """From a page's own coordinates to those of the displayed sheet, which run right and down from its top left."""

    def __init__(self, page: pdfium.PdfPage) -> None:
        left, bottom, right, top = page.get_bbox()
        self.rotation = page.get_rotation()
        self.matrix = {
            0: (1, 0, 0, -1, -left, top),
            90: (0, 1, 1, 0, -bottom, -left),
            180: (-1, 0, 0, 1, right, -bottom),
            270: (0, -1, -1, 0, top, right),
        }[self.rotation]

    def level(self, box: Box, angle: int) -> Box:
        """A box's least and greatest reach along text of that angle, and then across it."""
        left, bottom, right, top = box
        a, b, c, d, e, f = self.matrix
        cos, sin = _direction(angle)
        x, y = (left + right) / 2, (bottom + top) / 2
        x, y = a * x + c * y + e, b * x + d * y + f
        wide, high = abs(right - left) / 2, abs(top - bottom) / 2
        wide, high = (high, wide) if b else (wide, high)
        along, across = x * cos + y * sin, y * cos - x * sin
        long, tall = wide * abs(cos) + high * abs(sin), wide * abs(sin) + high * abs(cos)
        return along - long, along + long, across - tall, across + tall


_direction = cache(direction)


def take_lettering(page: pdfium.PdfPage) -> Lettering:
    display = Display(page)
    pieces, garbled = _from_text(page, display)
    pieces += _from_comments(page, display)
    sane = [each for each in pieces if math.isfinite(each.left + each.right + each.middle) and 0 < each.size < 2000]
    width, height = page.get_size()
    return Lettering(width, height, sane, garbled)


@cache
def _letter(code: int) -> str | None:
    """None for a code that stands for no letter."""
    letter = chr(code) if code < 0x110000 else "\0"
    if letter in _HYPHENS:
        return "-"
    if letter.isspace():
        return " "
    if letter == "\ufffd" or unicodedata.category(letter) in ("Cc", "Co", "Cn", "Cs"):
        return None
    return unicodedata.normalize("NFKC", letter).replace(" ", "")


def _from_text(page: pdfium.PdfPage, display: Display) -> tuple[list[Word], int]:
    pieces: list[Word] = []
    word, baseline, garbled, spaced = None, 0.0, 0, False
    matrix, loose, numbers = raw.FS_MATRIX(), raw.FS_RECTF(), [ctypes.c_double() for _ in range(4)]
    with closing(page.get_textpage()) as opened:
        text, count = opened.raw, opened.count_chars()
        if count > MOST_CHARACTERS:
            raise Unreadable(f"A sheet has more than {MOST_CHARACTERS:,} characters, so it is no drawing.")
        for index in range(count):
            letter = _letter(raw.FPDFText_GetUnicode(text, index))
            if letter == " ":
                # PDFium guesses at spaces, and takes turned letters for lines of their own.
                word, spaced = word if raw.FPDFText_IsGenerated(text, index) == 1 else None, True
                continue
            if letter is None or raw.FPDFText_HasUnicodeMapError(text, index) == 1:
                word, garbled = None, garbled + 1
                continue
            raw.FPDFText_GetMatrix(text, index, matrix)
            backwards = 180 if raw.FPDFText_GetFontSize(text, index) < 0 else 0
            angle = _snapped(display.rotation + backwards - math.degrees(math.atan2(matrix.b, matrix.a)))
            raw.FPDFText_GetCharBox(text, index, *numbers)
            left, right, bottom, top = (each.value for each in numbers)
            *_, highest, lowest = display.level((left, bottom, right, top), angle)
            raw.FPDFText_GetLooseCharBox(text, index, loose)
            _, end, loose_top, loose_bottom = display.level((loose.left, loose.bottom, loose.right, loose.top), angle)
            raw.FPDFText_GetCharOrigin(text, index, *numbers[:2])
            x, y = numbers[0].value, numbers[1].value
            start, _, base, _ = display.level((x, y, x, y), angle)
            is_tall = (letter.isupper() or letter.isdigit()) and lowest > highest
            size = (base - highest) / _CAPITAL if is_tall else 0.6 * (loose_bottom - loose_top)
            if word and word.angle == angle and _goes_on(word, start, base - baseline, size, spaced):
                word.text, word.right, word.size = word.text + letter, end, max(word.size, size)
            else:
                pieces.append(word := Word(letter, angle, start, end, 0, size))
                baseline = base
            word.middle, spaced = baseline - word.size * _CAPITAL / 2, False
    return pieces, garbled


def _snapped(degrees: float) -> int:
    """Text that is nearly level or upright, as on a straightened scan, counts as such."""
    if not math.isfinite(degrees):
        return 0
    square = round(degrees / 90) * 90
    return (square if abs(degrees - square) <= 3 else round(degrees)) % 360


def _goes_on(word: Word, start: float, drop: float, size: float, spaced: bool) -> bool:
    size = max(word.size, size)
    return abs(drop) <= 0.3 * size and -0.5 * size <= start - word.right <= (0.2 if spaced else 0.6) * size


def _from_comments(page: pdfium.PdfPage, display: Display) -> Iterator[Word]:
    """Those of stroked lettering, which are then removed so that they are not drawn, and typed mark-ups."""
    for index in reversed(range(raw.FPDFPage_GetAnnotCount(page))):
        comment, place = raw.FPDFPage_GetAnnot(page, index), raw.FS_RECTF()
        if not comment:
            continue
        is_stroked = _field(comment, b"T") == _STROKED
        is_typed = raw.FPDFAnnot_GetSubtype(comment) == raw.FPDF_ANNOT_FREETEXT
        if (is_stroked or is_typed) and raw.FPDFAnnot_GetRect(comment, place):
            yield from _words_in(
                _field(comment, b"Contents"), (place.left, place.bottom, place.right, place.top), display
            )
        raw.FPDFPage_CloseAnnot(comment)
        if is_stroked:
            raw.FPDFPage_RemoveAnnot(page, index)


def _field(comment: object, name: bytes) -> str:
    length = raw.FPDFAnnot_GetStringValue(comment, name, None, 0)
    buffer = ctypes.create_string_buffer(length)
    raw.FPDFAnnot_GetStringValue(comment, name, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), length)
    return buffer.raw.decode("utf-16-le", "replace").rstrip("\0")


def _words_in(contents: str, place: Box, display: Display) -> Iterator[Word]:
    """A comment gives only a box. One that is tall for its text reads upwards, as draughtsmen turn it."""
    lines = ["".join(_letter(ord(each)) or "" for each in line) for line in _CAD_CODES.sub("", contents).splitlines()]
    if not (lines := [line.strip() for line in lines if line.strip()]):
        return
    longest = max(map(len, lines))
    left, right, top, bottom = display.level(place, 0)
    wide, high = 0.6 * longest, len(lines)
    is_turned = longest > 1 and bottom - top > (right - left) * (1.25 if longest == 2 else 1) and wide > high
    angle = 270 if is_turned else 0
    left, right, top, bottom = display.level(place, angle)
    size, pitch = (bottom - top) / len(lines), (right - left) / longest
    for row, line in enumerate(lines):
        start = left + pitch * (longest - len(line)) / 2
        for match in re.finditer(r"\S+", line):
            middle = top + size * (row + 0.5)
            yield Word(match[0], angle, start + pitch * match.start(), start + pitch * match.end(), middle, size)
