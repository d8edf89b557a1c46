"""A sheet's picture at every zoom level, numbered as Deep Zoom does, in one ZIP file."""

import io
import os
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from PIL import Image, ImageChops

TILE = 512
# The deepest level is drawn a band at a time, which keeps an A0 sheet's memory to a third.
_BAND = 4 * TILE

Pixels = tuple[int, int]
Band = Callable[[Pixels, int, int], Image.Image]
"""Draws the rows from one to another of a picture of that size."""


def archive_of(folder: Path, index: int) -> Path:
    return folder / f"{index}.zip"


def read(archive: Path, level: int, column: int, row: int) -> bytes | None:
    """A PNG, or None if there is no such tile or the archive is missing or damaged."""
    try:
        with zipfile.ZipFile(archive) as tiles:
            return tiles.read(f"{level}/{column}_{row}.png")
    except (OSError, KeyError, zipfile.BadZipFile):
        return None


def write(archive: Path, pixels: Pixels, band: Band) -> None:
    width, height = pixels
    deepest = (max(pixels) - 1).bit_length()
    archive.parent.mkdir(parents=True, exist_ok=True)
    partial = archive.with_suffix(f".{os.getpid()}.part")
    with zipfile.ZipFile(partial, "w") as tiles:
        smaller = Image.new("RGB", (-(-width // 2), -(-height // 2)))
        for top in range(0, height, _BAND):
            picture = band(pixels, top, min(top + _BAND, height))
            _cut(tiles, deepest, picture, top // TILE)
            smaller.paste(picture.reduce(2), (0, top // 2))
        for level in reversed(range(deepest)):
            _cut(tiles, level, smaller, 0)
            smaller = smaller.reduce(2)
    partial.replace(archive)


def _cut(tiles: zipfile.ZipFile, level: int, picture: Image.Image, first_row: int) -> None:
    for row, top in enumerate(range(0, picture.height, TILE), first_row):
        for column, left in enumerate(range(0, picture.width, TILE)):
            tile = picture.crop((left, top, min(left + TILE, picture.width), min(top + TILE, picture.height)))
            tiles.writestr(f"{level}/{column}_{row}.png", _encoded(tile))


def _encoded(tile: Image.Image) -> bytes:
    """Most tiles are grey, which takes a third of the time, and many are empty."""
    red, green, blue = tile.split()
    if ImageChops.difference(red, green).getbbox() or ImageChops.difference(red, blue).getbbox():
        return _png(tile)
    return _blank(tile.size) if red.getextrema() == (255, 255) else _png(red)


@cache
def _blank(size: Pixels) -> bytes:
    return _png(Image.new("1", size, 1))


def _png(picture: Image.Image) -> bytes:
    file = io.BytesIO()
    picture.save(file, "PNG", compress_level=3)
    return file.getvalue()
