"""Numbers as engineers and their spreadsheets write them, and as they read them."""

import math
import re
import unicodedata

_LONGEST = 60
_FIGURE = re.compile(
    r"\s*(?P<sign>[-+]?)(?P<digits>\d(?:[\d.,]|[ '’](?=\d{3}))*|[.,]\d+)"
    r"(?:\s*(?:[eE]|[x×*·]\s*10\s*(?:\^\s*|(?=[-+])))(?P<power>[-+]?\d{1,3}))?"
)
_MIXED = re.compile(r"(?P<sign>[-+]?)(?P<whole>\d{1,6})(?: +|-)(?P<top>\d{1,2}) ?/ ?(?P<bottom>\d{1,3})(?![\d.,^eE])")
# "2 x 105" may be 2 × 10⁵ that has lost its raised type.
_TIMES = re.compile(r"\s*[x×*](?!\s*10[1-9](?![\d.,]))(?=\s*[.,]?\d)")
_OVER = re.compile(r"\s*/(?=\s*[-+]?[.,]?\d)")
_CURRENCY = re.compile(r"([$€£]|USD|EUR|GBP)\s*")
_UNIT = re.compile(r"(?:[^\d.,\s]|1/).{0,19}|")
_FRACTION_SIGN = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[⁄/][₀-₉])")
_RAISED_POWER = re.compile(r"(?<=\d)(?=[⁻⁺⁰¹²³⁴-⁹])(?<![⁰¹²³⁴-⁹])")
_POWER_ALONE = re.compile(r"(?:^|(?<=/))\s*(?=10\^)")
_PLAIN = str.maketrans("−–⁄", "--/")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(?:(?:,\d{2})*,\d{3}|(?:[, '’]\d{3})+)(?:\.\d*)?|\d*\.?\d*"),
    ",": re.compile(r"[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d*)?|\d*,?\d*"),
}


class NoNumber(ValueError):
    def __init__(self) -> None:
        super().__init__("is not a number")


class EitherMark(ValueError):
    """1,234 or 1.234: the mark may be the decimal mark, or may separate thousands."""

    def __init__(self, digits: str) -> None:
        super().__init__("can be read in two ways")
        self.digits = digits


def parse_number(text: str) -> float:
    """A typed number with no unit, in which a point is the decimal mark. A `ValueError` says what is wrong."""
    typed = text.strip()
    if len(typed) > _LONGEST:
        raise ValueError("This is too long to be a number.")
    try:
        value, unit = parse_measure(typed, None if "," in typed else ".")
        if unit:
            raise NoNumber
    except EitherMark as doubt:
        whole, decimal = re.sub("[.,]", "", doubt.digits), doubt.digits.replace(",", ".")
        raise ValueError(f"“{doubt.digits}” could mean {whole} or {decimal}. Type one of those.") from None
    except NoNumber as why:
        raise ValueError(f"“{typed}” {why}. Type it like 0.01, 1e-2 or 1/100.") from None
    except ValueError as why:
        raise ValueError(f"“{typed}” {why}.") from None
    return value


def parse_share(text: str) -> float:
    """A number from 0 to 1, which may be typed as a percentage.

    >>> parse_share("10 %"), parse_share("0.1"), parse_share("0,7%")
    (0.1, 0.1, 0.007)
    """
    typed = text.strip()
    return float(f"{parse_number(typed[:-1]) / 100:.15g}") if typed.endswith("%") else parse_number(typed)


def parse_measure(text: str, mark: str | None = None) -> tuple[float, str]:
    """The number, and the unit beside it. `mark` is the decimal mark, for text that leaves it open.

    A `ValueError` completes a sentence that starts with the text.

    >>> [parse_measure(text) for text in ("0,01", "1/100", "1 x 10^-2", "18*0.01", "1¼ in", "1.234,5 mm")]
    [(0.01, ''), (0.01, ''), (0.01, ''), (0.18, ''), (1.25, 'in'), (1234.5, 'mm')]
    """
    text, currency = _plain(text)
    if (mixed := _MIXED.match(text)) and 0 < int(mixed["top"]) < int(mixed["bottom"]):
        value, end = int(mixed["whole"]) + int(mixed["top"]) / int(mixed["bottom"]), mixed.end()
        value = -value if mixed["sign"] == "-" else value
    else:
        value, end = _product(text, mark)
    unit = text[end:].strip()
    if not _UNIT.fullmatch(unit):
        raise NoNumber
    return value, unit or currency


def mark_shown(text: str) -> str | None:
    """The decimal mark, if the text is a number that shows which it is.

    >>> [mark_shown(text) for text in ("12,5", "1,234.5", "1.234.567", "1,234", "12", "PT-1,2")]
    [',', '.', ',', None, None, None]
    """
    try:
        text = _plain(text)[0]
        figure = _FIGURE.match(text)
        return (_own_mark(figure) or None) if figure and _UNIT.fullmatch(text[figure.end() :].strip()) else None
    except ValueError:
        return None


def _plain(text: str) -> tuple[str, str]:
    """The text without typography, and the currency that stood in front of it."""
    if len(text) > _LONGEST or re.fullmatch("10[¹²³]", text):  # As likely a footnote as a power.
        raise NoNumber
    if not text.isascii():
        text = _RAISED_POWER.sub("^", _FRACTION_SIGN.sub(" ", text))
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    if "^" in text:
        text = _POWER_ALONE.sub("1x", text)
    currency = _CURRENCY.match(text)
    return (text[currency.end() :], currency[1]) if currency else (text, "")


def _product(text: str, mark: str | None) -> tuple[float, int]:
    """Figures that are multiplied, and then perhaps divided by one, and where they end."""
    value, end = _figure(text, 0, mark)
    factors = [value]
    while times := _TIMES.match(text, end):
        factor, end = _figure(text, times.end(), mark)
        factors.append(factor)
        value = float(f"{value * factor:.15g}")
    if over := _OVER.match(text, end):
        divisor, end = _figure(text, over.end(), mark)
        if not divisor:
            raise ValueError("divides by zero")
        value /= divisor
    if not math.isfinite(value):
        raise ValueError("is too large")
    if not value and all(factors):
        raise ValueError("is too small")
    return value, end


def _figure(text: str, start: int, mark: str | None) -> tuple[float, int]:
    figure = _FIGURE.match(text, start)
    if not figure:
        raise NoNumber
    own = _own_mark(figure)
    if own is None and mark is None:
        raise EitherMark(figure["digits"])
    digits = re.sub(rf"[^\d{own or mark or '.'}]", "", figure["digits"]).replace(",", ".")
    value = float(f"{figure['sign']}{digits}e{figure['power'] or 0}")
    if not value and float(digits):
        raise ValueError("is too small")
    return value, figure.end()


def _own_mark(figure: re.Match[str]) -> str | None:
    """The decimal mark that the digits show by themselves; "" if they need none, and None if they leave it open."""
    digits = figure["digits"]
    if _EITHER.fullmatch(digits):
        return ("," if "," in digits else ".") if figure["power"] else None
    fits = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)]
    if not fits:
        raise NoNumber
    return fits[0] if len(fits) == 1 else ""


def format_number(value: float | None, digits: int = 3) -> str:
    """A result to a few significant digits: `0.068`, `14.7`, `12,300`, `3.06e-5`. A missing one is a dash."""
    if value is None:
        return "–"
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if 1e-3 <= abs(rounded) < 1e9:
        places = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
        return f"{rounded:,.{places}f}".rstrip("0").rstrip(".") if places else f"{value:,.0f}"
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):.{digits}g}e{int(exponent)}"


def format_input(value: float | None) -> str:
    """An entered number in full, in a form that `parse_number` reads back."""
    if value is None:
        return ""
    if value == 0 or abs(value) >= 1e-3:
        return f"{value:.12g}"
    return format_number(value, 12)
