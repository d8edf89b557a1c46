"""Draws made-up P&IDs, for the tests and the benchmarks. Places are in points from the sheet's top left."""

import math
import random
from collections.abc import Iterable
from pathlib import Path

from pypdf import PdfWriter
from pypdf.generic import (
    ArrayObject,
    DecodedStreamObject,
    DictionaryObject,
    NameObject,
    RectangleObject,
    TextStringObject,
)

A0, A3 = (3370.0, 2384.0), (1191.0, 842.0)
_LETTER_WIDTH = 0.6  # Courier's.
_LETTERS = ("PT", "TT", "FT", "LT", "PIC", "LIC", "XV", "SDV", "PSV", "LSHH", "PDT", "FV")


def _dictionary(**entries: str) -> DictionaryObject:
    return DictionaryObject({NameObject(f"/{key}"): NameObject(f"/{value}") for key, value in entries.items()})


class Draft:
    """One sheet. With `stroked`, its text is in comments, as AutoCAD writes it."""

    def __init__(self, size: tuple[float, float] = A3, stroked: bool = False) -> None:
        self.size, self.stroked = size, stroked
        self.strokes: list[str] = []
        self.comments: list[DictionaryObject] = []
        self.font = _dictionary(Type="Font", Subtype="Type1", BaseFont="Courier", Encoding="WinAnsiEncoding")
        self.tags: dict[str, tuple[float, float]] = {}

    def text(self, words: str, x: float, y: float, size: float = 7, turned: int = 0) -> None:
        """Centred on that place, and turned anticlockwise."""
        half, y = len(words) * size * _LETTER_WIDTH / 2, self.size[1] - y
        if self.stroked:
            wide, high = (size / 2, half) if turned % 180 else (half, size / 2)
            comment = _dictionary(Subtype="Square")
            comment[NameObject("/T")] = TextStringObject("AutoCAD SHX Text")
            comment[NameObject("/Contents")] = TextStringObject(words)
            comment[NameObject("/Rect")] = RectangleObject((x - wide, y - high, x + wide, y + high))
            self.comments.append(comment)
            return
        cos, sin = math.cos(math.radians(turned)), math.sin(math.radians(turned))
        place = f"{cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f} {x:.2f} {y:.2f} Tm {-half:.2f} {-0.3 * size:.2f} Td"
        self.strokes.append(f"BT /F {size} Tf {place} <{words.encode('cp1252').hex()}> Tj ET")

    def line(self, *points: tuple[float, float]) -> None:
        moves = (f"{x:.1f} {self.size[1] - y:.1f} {'l' if place else 'm'}" for place, (x, y) in enumerate(points))
        self.strokes.append(f"{' '.join(moves)} S")

    def bubble(self, lines: Iterable[str], x: float, y: float, size: float = 7, turned: int = 0) -> None:
        lines, turn = list(lines), math.radians(turned)
        around = [step * math.pi / 12 for step in range(25)]
        self.line(*((x + 2.3 * size * math.cos(each), y + 2.3 * size * math.sin(each)) for each in around))
        for row, words in enumerate(lines):
            down = (row - (len(lines) - 1) / 2) * 1.3 * size
            self.text(words, x + down * math.sin(turn), y + down * math.cos(turn), size, turned)


def crowded(count: int, size: tuple[float, float] = A0, seed: int = 1) -> Draft:
    """That many bubbles on their lines, among line numbers, sizes and valves, written in no order."""
    draft, chance = Draft(size), random.Random(seed)
    columns = math.ceil(math.sqrt(count * size[0] / size[1]))
    across, down = (size[0] - 100) / columns, (size[1] - 200) / math.ceil(count / columns)
    for index in range(count):
        x, y = 70 + across * (index % columns), 60 + down * (index // columns)
        letters, number = chance.choice(_LETTERS), f"{1000 + index}{chance.choice(['', '', 'A', 'B'])}"
        draft.bubble((letters, number), x, y, 6)
        draft.tags[f"{letters}-{number}"] = x / size[0], y / size[1]
        draft.line((x, y + 14), (x, y + 26), (x + across, y + 26))
        draft.line((x + 20, y + 23), (x + 30, y + 29), (x + 30, y + 23), (x + 20, y + 29), (x + 20, y + 23))
        draft.text(chance.choice([f'6"-P-{index}-A1A', "DN100", '3/4"', "NOTE 3"]), x + 25, y + 33, 5)
    draft.text(f"DWG NO 50-PID-{seed:03}", size[0] - 200, size[1] - 70, 10)
    draft.text("REV A", size[0] - 200, size[1] - 45, 10)
    chance.shuffle(draft.strokes)
    return draft


def save(path: Path, drafts: Iterable[Draft], password: str | None = None) -> Path:
    writer = PdfWriter()
    for draft in drafts:
        page, stream = writer.add_blank_page(*draft.size), DecodedStreamObject()
        stream.set_data("\n".join(["0.5 w", *draft.strokes]).encode())
        page[NameObject("/Contents")] = writer._add_object(stream.flate_encode())
        fonts = DictionaryObject({NameObject("/F"): draft.font})
        page[NameObject("/Resources")] = DictionaryObject({NameObject("/Font"): fonts})
        page[NameObject("/Annots")] = ArrayObject(map(writer._add_object, draft.comments))
    if password is not None:
        writer.encrypt(password, owner_password="owner")
    writer.write(path)
    return path
