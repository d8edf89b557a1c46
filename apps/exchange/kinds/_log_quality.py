"""Which of a historian's values are no readings, though they are numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from apps.exchange.kinds._coded_words import meanings_of
from apps.exchange.reader import Heading, Table, squash
from apps.exchange.reader.columns import words_of

QUALITY_WORDS = frozenset(words_of("quality qual status state questionable bad good isgood valid validity flag"))
_CHOICES = [("good", "A reading"), ("bad", "No reading: a gap")]
_GOOD = re.compile(r"(good|ok|normal|valid|noerror|success|substituted|manual|interpolated|snapshot).*|g|")
_BAD = re.compile(
    r"b|u|q|.*(bad|uncertain|questionable|suspect|doubtful|invalid|notvalid|fail|fault|error|timeout|stale|nodata|nogood"
    r"|notgood|noresult|nosample|notconnect|scanoff|offscan|offline|shutdown|intfshut|ptcreated|outofserv|configure"
    r"|overrange|underrange|outofrange|unitdown).*"
)
# An alarm is raised by a true reading, and such readings are the ones that a chart is for.
_OF_THE_PROCESS = re.compile(r"(high|hi|low|lo){1,2}(alarm)?|hh|ll|alarm|warning|running|checked")
_FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_STAND_INS = frozenset(
    sign * value
    for value in (999, 999.9, 999.99, 999.25, 9999, 9999.9, 9999.99, 99999, 999999, 9999999, 32767, 32768, 65535)
    for sign in (1, -1)
)


def is_quality(text: str) -> bool:
    word = squash(text)
    return bool(_BAD.fullmatch(word) or _GOOD.fullmatch(word) or word in _FLAGS or text.lstrip("-").isdecimal())


def blank_bad_values(table: Table, heading: Heading, values: list[float | None], quality: Heading) -> None:
    """Makes a gap of each value that this column of qualities does not call good."""
    texts = table.texts(quality)
    meanings = meanings_of(table, quality, texts, _known(quality, set(texts)), _CHOICES)
    bad = [index for index, text in enumerate(texts) if meanings[text] != "good" and values[index] is not None]
    for index in bad:
        values[index] = None
    if bad:
        seen = ", ".join(f"{text[:30]} × {count:,}" for text, count in Counter(texts[at] for at in bad).most_common(5))
        table.warn(
            bad[0], quality, f"Values of “{heading.label}” that are not good are kept as gaps: {len(bad):,} ({seen})."
        )


def _known(quality: Heading, texts: set[str]) -> dict[str, str]:
    """A number can mean either: 0 is good in PI and OPC UA, and bad in classic OPC, where 192 and up are good."""
    words, named = {squash(text) for text in texts}, set(words_of(quality.text))
    ticked_is_bad = bool(named & {"questionable", "bad"})
    is_flag = ticked_is_bad or named & {"good", "isgood", "valid"}
    known = {}
    for word in words:
        if word in _FLAGS and (is_flag or (not word.isdecimal() and "flag" not in named)):
            known[word] = "bad" if _FLAGS[word] == ticked_is_bad else "good"
        elif word.isdecimal() and len(word) < 4 and "192" in words:
            known[word] = "good" if 192 <= int(word) <= 219 else "bad"
        elif _GOOD.fullmatch(word) or _OF_THE_PROCESS.fullmatch(word) or words <= {"0", ""}:
            known[word] = "good"
        elif _BAD.fullmatch(word):
            known[word] = "bad"
    return known


def blank_stand_ins(table: Table, heading: Heading, values: list[float | None], tags: Sequence[str]) -> None:
    """Makes a gap of −9999 and its like, where the tag's other readings are nowhere near."""
    odd = [index for index, value in enumerate(values) if value and (value in _STAND_INS or abs(value) >= 1e30)]
    if not odd:
        return
    others, skipped = defaultdict(list), set(odd)
    for index, (tag, value) in enumerate(zip(tags, values, strict=True)):
        if value is not None and index not in skipped:
            others[tag].append(value)
    spans = {tag: (min(readings), max(readings)) for tag, readings in others.items()}
    gaps = {}
    for index in odd:
        value = values[index] or 0
        low, high = spans.get(tags[index], (0, 0 if abs(value) > 9000 else 1000))
        if value < 3 * min(low, 0) or value > 3 * max(high, 0):
            values[index], gaps[index] = None, value
    if gaps:
        seen = ", ".join(f"{value:g} × {count:,}" for value, count in Counter(gaps.values()).most_common(5))
        table.warn(
            min(gaps), heading, f"Figures that stand for a missing value are kept as gaps: {len(gaps):,} ({seen})."
        )
