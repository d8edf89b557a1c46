"""All that opens an uploaded drawing. It needs no settings or database, and runs in a process with limits."""

from apps.drawings.reading import tiles
from apps.drawings.reading.patterns import PATTERN_HELP, check_pattern
from apps.drawings.reading.process import print_sheets, read_drawing
from apps.drawings.reading.sheets import MOST_BYTES, MOST_SHEETS, FoundTag, Sheet, Unreadable

__all__ = [
    "MOST_BYTES",
    "MOST_SHEETS",
    "PATTERN_HELP",
    "FoundTag",
    "Sheet",
    "Unreadable",
    "check_pattern",
    "print_sheets",
    "read_drawing",
    "tiles",
]
