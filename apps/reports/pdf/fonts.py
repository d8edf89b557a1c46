"""Whether this machine's fonts print a character, how wide, and what to install if they do not."""

import re
import threading
import unicodedata
from collections.abc import Iterable
from functools import cache

# In order of preference. After these, any installed font that has the character prints it.
_TEXT = ("Liberation Sans", "Arial", "Noto Sans Arabic", "Noto Sans Devanagari", "Noto Sans Thai", "DejaVu Sans")
_KANA = re.compile("[\u3040-\u30ff]")
_HANGUL = re.compile("[\u1100-\u11ff\uac00-\ud7af]")
_CJK = re.compile("[\u1100-\u11ff\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")
_EMOJI = re.compile("[\u231a-\u27bf\u2b1b-\u2b55\U0001f000-\U0001faff]")
# The fonts that every installation needs have these, so a web server need not load Pango to ask about them.
_COMMON = re.compile("[ -~\xa0-ſΑ-ΡΣ-ωЀ-џ–—‘’“”…‹›⁰⁴-⁻₀-₉−≤≥≈∞√→]")
_MEASURED_AT = 100
_one_thread = threading.Lock()


def families(sample: str = "") -> tuple[str, ...]:
    """Chinese, Japanese and Korean write shared characters differently, so the text decides whose font it gets."""
    return *_TEXT, f"Noto Sans CJK {'JP' if _KANA.search(sample) else 'KR' if _HANGUL.search(sample) else 'SC'}"


def is_printable(character: str) -> bool:
    category = unicodedata.category(character)
    # Joiners and direction marks need no glyph.
    return category == "Cf" or (category not in ("Cc", "Cs") and _measured(character, False)[1])


def width(character: str, bold: bool = False) -> float:
    """In ems."""
    return 0 if unicodedata.category(character) in ("Mn", "Me", "Cf") else _measured(character, bold)[0]


def missing(text: str) -> list[str]:
    """The characters that a font could print, and none here does."""
    visible = (each for each in set(text) if unicodedata.category(each) not in ("Cc", "Cs") and not each.isspace())
    return sorted(each for each in visible if not _COMMON.match(each) and not is_printable(each))


def to_install(characters: Iterable[str]) -> list[str]:
    """The fonts that have these characters, each with its package on Debian and Ubuntu."""
    return sorted({name for each in characters if (name := _font_for(each))})


def _font_for(character: str) -> str:
    script = unicodedata.name(character, "").partition(" ")[0].title()
    if not script:  # Private and unassigned code points belong to no font.
        return ""
    if _CJK.match(character):
        return "Noto Sans CJK (fonts-noto-cjk)"
    if _EMOJI.match(character):
        return "Noto Color Emoji (fonts-noto-color-emoji)"
    if unicodedata.category(character)[0] in "LM" and script not in ("Latin", "Greek", "Cyrillic", "Mathematical"):
        return f"Noto Sans {script} (fonts-noto-core)"
    return "Noto Sans (fonts-noto-core)"


@cache
def _measured(character: str, bold: bool) -> tuple[float, bool]:
    from apps.reports.pdf.shaping import Line

    with _one_thread:
        # A space has no width at the end of a line.
        line = Line.of(character.replace(" ", "\xa0"), families(), _MEASURED_AT, bold)
        return line.width / _MEASURED_AT, not line.lacks_a_glyph
