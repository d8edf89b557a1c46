"""What reading a drawing gives, and its limits."""

from dataclasses import dataclass

MOST_BYTES = 500 * 2**20
MOST_SHEETS = 1000
MOST_TAGS = 20_000
MOST_CHARACTERS = 1_000_000
# A0, scanned at 400 dots an inch, has 250 million.
MOST_PIXELS = 300_000_000
# PDF's own limit, about 5 m.
LONGEST_SIDE_PT = 14_400
MOST_MEMORY = 2 * 2**30
MOST_SECONDS_A_SHEET = 120.0


class Unreadable(ValueError):
    """Its message is for the person who uploaded the file."""


@dataclass(frozen=True)
class FoundTag:
    """The middle and the size are shares of the displayed sheet, from its top left."""

    tag: str
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Sheet:
    """`index` counts from 0 to `count`. `pixels` is the size of the deepest zoom level.

    `number`, `revision` and `title` are suggestions. `problem` says why tags are, or may be, missing.
    """

    index: int
    count: int
    width_pt: float
    height_pt: float
    tags: list[FoundTag]
    number: str
    revision: str
    title: str
    problem: str
    pixels: tuple[int, int]
