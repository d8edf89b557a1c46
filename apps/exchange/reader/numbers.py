"""Numbers as people and their spreadsheets write them."""

import math
import re
import unicodedata

BLANKS = frozenset(["", "-", "–", "—", "n/a", "na", "n.a.", "none", "null"])
"""What people type where there is no number."""

_NUMBER = re.compile(
    r"(?P<currency>[$€£]|USD|EUR|GBP)?\s*(?P<sign>[-+]?)(?P<digits>\d(?:[\d.,]|[ '’](?=\d{3}))*|[.,]\d+)"
    r"(?:\s*(?:[eE]|[x×*·]\s*10\s*\^?)(?P<power>[-+]?\d{1,3})|\s*/\s*(?P<divisor>\d+)(?![\d.,]))?"
    r"\s*(?P<unit>(?:[^\d.,\s]|1/).{0,19})?"
)
_POWER_OF_TEN = re.compile(r"10(?:\^|(?=⁻))")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(?:(?:,\d{2})*,\d{3}|(?:[, '’]\d{3})+)(?:\.\d*)?|\d*\.?\d*"),
    ",": re.compile(r"[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d*)?|\d*,?\d*"),
}


class EitherMark(ValueError):
    """1,234 or 1.234: the mark may be the decimal mark, or may separate thousands."""


def _match(text: str) -> re.Match[str] | None:
    if len(text) > 60:
        return None
    if _POWER_OF_TEN.match(text):
        text = "1x" + text
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return _NUMBER.fullmatch(text)


def _own_mark(digits: str, has_power: bool) -> str | None:
    """The decimal mark that the digits show by themselves; "" if they need none, and None if they leave it open."""
    if _EITHER.fullmatch(digits):
        return ("," if "," in digits else ".") if has_power else None
    fits = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)]
    if not fits:
        raise ValueError("is not a number")
    return fits[0] if len(fits) == 1 else ""


def mark_shown(text: str) -> str | None:
    """
    >>> [mark_shown(text) for text in ("12,5", "1,234.5", "1.234.567", "1,234", "12", "PT-1,2")]
    [',', '.', ',', None, None, None]
    """
    match = _match(text)
    try:
        return (_own_mark(match["digits"], bool(match["power"])) or None) if match else None
    except ValueError:
        return None


def parse_number(text: str, mark: str | None = None) -> tuple[float, str]:
    """The number, and the unit typed beside it. `mark` is the decimal mark, for text that leaves it open.

    >>> [parse_number(text) for text in ("0,01", "1E-02", "1/100", "1 x 10^-2", "1.234,5 mm")]
    [(0.01, ''), (0.01, ''), (0.01, ''), (0.01, ''), (1234.5, 'mm')]
    """
    match = _match(text)
    if not match:
        raise ValueError("is not a number")
    own = _own_mark(match["digits"], bool(match["power"]))
    if own is None and mark is None:
        raise EitherMark("can be read in two ways")
    decimal = own or mark or "."
    digits = re.sub(rf"[^\d{decimal}]", "", match["digits"]).replace(",", ".")
    divisor = int(match["divisor"] or 1)
    value = float(f"{match['sign']}{digits}e{match['power'] or 0}")
    if not divisor or not math.isfinite(value):
        raise ValueError("is not a finite number")
    return value / divisor, match["unit"] or match["currency"] or ""
