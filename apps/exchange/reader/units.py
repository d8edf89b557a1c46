"""Units as people write them in a heading, under it, or beside a number."""

import re
import unicodedata

SHARE = {"%": 0.01}
"""The `units` of a column that holds a probability or a fraction."""

_SPELLINGS = {
    "year": "y yr yrs years a annum",
    "month": "mo mth months",
    "day": "d days",
    "h": "hr hrs hour hours",
    "min": "mins minute minutes",
    "mm": "millimetre millimetres millimeter millimeters",
    "in": 'inch inches "',
    "mil": "mils thou",
    "ft": "foot feet",
    "°c": "degc celsius oc",
    "°f": "degf fahrenheit of",
    "usd": "$ us$ dollars",
    "eur": "€",
    "gbp": "£",
    "%": "percent pct percentage in%",
}
_USUAL = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_OTHER_UNITS = (
    "cm m m2 m3 kg g t lb lbs k s bar barg bara psi psig psia ksi kpa kpag mpa mpag pa fit mpy l rpm"
    " ppm ppmv ppmw wt% mol% vol%"
)
_KNOWN = frozenset([*_SPELLINGS, *_OTHER_UNITS.split()])
_PERCENT = re.compile(r"(?P<before>[^%]*\w)%|%\s*(?P<after>\w[^%()]*)")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]{1,30})[)\]]\s*", re.DOTALL)
_TRAILING = re.compile(r"(.*?\w)(?:[\s_,]+(?:in[\s_])?|(?=/))((?:per[\s_]|1?/\s?)?[^\s_,]{1,12})", re.IGNORECASE)


def unit_key(unit: str) -> str:
    """One spelling for each unit.

    >>> [unit_key(unit) for unit in ("per year", "1/yr", "events/a", "yr⁻¹", "Inches", "mm/y")]
    ['/year', '/year', '/year', '/year', 'in', 'mm/year']
    """
    unit = unicodedata.normalize("NFKC", unit).casefold().replace("−", "-").strip(" ()[].")
    unit = re.sub(r"(?:^|[\s_])per[\s_]+", "/", unit)
    unit = re.sub(r"^(?:1|events?|failures?|times|demands?)\s*/", "/", re.sub(r"^(\w+)\^?-1$", r"/\1", unit))
    return "/".join(_USUAL.get(part, part) for part in unit.replace(" ", "").split("/"))


def is_unit(text: str) -> bool:
    parts = [part for part in unit_key(text).split("/") if part]
    return bool(parts) and all(part in _KNOWN for part in parts)


def split_unit(heading: str) -> tuple[str, str]:
    """
    >>> [split_unit(heading) for heading in ("Frequency (/yr)", "cost_usd", "Wall, mm", "Part A", "Cause(s)")]
    [('Frequency', '/yr'), ('cost', 'usd'), ('Wall', 'mm'), ('Part A', ''), ('Cause(s)', '')]
    """
    if len(heading) > 200:
        return heading, ""
    heading = heading.translate({0xFF08: "(", 0xFF09: ")", 0xFF3B: "[", 0xFF3D: "]"})
    if (match := _BRACKETED.fullmatch(heading)) and match[1] and not heading.lower().endswith("(s)"):
        return match[1], match[2].strip()
    match = _TRAILING.fullmatch(heading)
    # A lone letter is far more often a label ("Part A") than a unit.
    if match and is_unit(match[2]) and (len(match[2]) > 1 or match[2] in "hHm%") and match[2].lower() != "of":
        return match[1], match[2].replace("_", " ")
    if match := _PERCENT.fullmatch(heading):
        return match["before"] or match["after"], "%"
    return heading, ""
