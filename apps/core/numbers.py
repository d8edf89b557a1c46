"""Numbers as engineers type them and read them."""

import math
import re

_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_UNCLEAR = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<mark>[,. '])[0-9]{3}((?P=mark)[0-9]{3})*(?P<rest>(?!(?P=mark))[.,][0-9]+)?"
)
_TIMES_TEN = re.compile(r"\s*[x×*·]\s*10\s*(?:\^|([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))")
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_PLAIN = str.maketrans("−–\u00a0\u202f", "--  ")
_LONGEST = 60


def parse_number(text: str) -> float:
    """Read `0.01`, `1e-2`, `0,01`, `1/100` or `1×10^-2`. A `ValueError` says what is wrong with anything else."""
    typed = text.strip()
    if len(typed) > _LONGEST:
        raise ValueError("This is too long to be a number.")
    top, slash, bottom = _TIMES_TEN.sub(_exponent, typed).translate(_PLAIN).partition("/")
    value = _decimal(top.strip(), typed)
    if slash:
        divisor = _decimal(bottom.strip(), typed)
        if divisor == 0:
            raise ValueError(f"“{typed}” divides by zero.")
        value /= divisor
    if not math.isfinite(value):
        raise ValueError(f"“{typed}” is too large.")
    return value


def _exponent(times_ten: re.Match[str]) -> str:
    return "e" + (times_ten[1] or "").translate(_RAISED)


def _decimal(part: str, typed: str) -> float:
    if _UNCLEAR.fullmatch(part):
        raise ValueError(f"“{part}” could mean {part.replace(',', '')} or {part.replace(',', '.')}. Type one of those.")
    if not _DECIMAL.fullmatch(part) and (grouped := _GROUPED.fullmatch(part)):
        part = part.replace(grouped["mark"], "")
    part = part.replace(",", ".")
    if not _DECIMAL.fullmatch(part):
        raise ValueError(f"“{typed}” is not a number. Type it like 0.01, 1e-2 or 1/100.")
    value = float(part)
    if value == 0 and re.search("[1-9]", part.lower().partition("e")[0]):
        raise ValueError(f"“{typed}” is too small.")
    return value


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
