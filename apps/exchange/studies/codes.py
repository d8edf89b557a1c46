"""Severity and likelihood codes, from a sheet's own to those of the study's matrix."""

import re
import unicodedata

from apps.exchange.reader.numbers import BLANKS


def code_text(text: str) -> str:
    """A code as its author meant it, or "" for none.

    >>> [code_text(text) for text in ("4.0", "4,00", "4.0E+00", "４", "n/a", "B", "1E-02")]
    ['4', '4', '4', '4', '', 'B', '1E-02']
    """
    text = unicodedata.normalize("NFKC", text)
    return "" if text.lower() in BLANKS else re.sub(r"^(\d+)(?:[.,]0+(?:[eE]\+0+)?|[eE]\+0+)$", r"\1", text)
