"""Severity and likelihood codes, from a sheet's own to those of the study's matrix."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from apps.exchange.reader import Findings, squash
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.numbers import BLANKS
from safetycalc.risk import RECEPTORS, Likelihood, RiskCriteria, Severity

from .draft import Draft, Record
from .hazop_columns import CODE_FIELDS

MOST_CODES = 60
UNRANKED = "unranked"
_CODE_FIELDS = {
    "cause": ["likelihood"],
    "consequence": list(CODE_FIELDS),
    "scenario": [f"severity_{receptor}" for receptor in RECEPTORS],
}


def code_text(text: str) -> str:
    """A code as its author meant it, or "" for none.

    >>> [code_text(text) for text in ("4.0", "4,00", "4.0E+00", "４", "n/a", "B", "1E-02")]
    ['4', '4', '4', '4', '', 'B', '1E-02']
    """
    text = unicodedata.normalize("NFKC", text)
    return "" if text.lower() in BLANKS else re.sub(r"^(\d+)(?:[.,]0+(?:[eE]\+0+)?|[eE]\+0+)$", r"\1", text)


def translate_codes(draft: Draft, criteria: RiskCriteria, findings: Findings) -> None:
    """Asks once about each code that the file uses, and puts the answers in the draft."""
    places: dict[tuple[str, str], list[tuple[Record, str]]] = defaultdict(list)
    for part, fields in _CODE_FIELDS.items():
        for record in draft.records[part].values():
            for field in fields:
                if code := record.values.get(field):
                    places["likelihood" if "likelihood" in field else "severity", str(code)].append((record, field))
    if len(places) > MOST_CODES:
        findings.error(f"There are {len(places):,} different severities and likelihoods. Are those columns right?")
        return
    for (axis, code), uses in sorted(places.items(), key=lambda entry: (entry[0][0] != "severity", entry[0][1])):
        levels = criteria.severities if axis == "severity" else criteria.likelihoods
        choices = [(level.code, f"{level.code} {level.name}") for level in levels] + [
            (UNRANKED, "None: keep it as a note")
        ]
        question = f"Which {axis} is {quoted(code)}?"
        answer = findings.ask(f"{axis}:{code}", question, choices, _match(code, levels), uses[0][0].row, axis.title())
        for record, field in uses if answer else ():
            record.values[field] = "" if answer == UNRANKED else answer
            if answer == UNRANKED:
                record.values["notes"] = f"{record.values.get('notes', '')}\n{axis.title()}: {code}".strip()


def _match(text: str, levels: Sequence[Severity | Likelihood]) -> str | None:
    """The level that the text gives by its code, its name, or both. Nothing is guessed from an order.

    >>> from safetycalc.risk_presets import AS_NZS_4360
    >>> [_match(text, AS_NZS_4360.severities) for text in ("4", "major", "4 - Major", "S4", "2 - Major", "D")]
    ['4', '4', '4', '4', None, None]
    """
    for level in levels:
        if level.code.casefold() == text.casefold():
            return level.code
    for level in levels:
        spellings = [level.name, f"{level.code} {level.name}", f"{level.name} {level.code}"]
        if level.code.isdigit():
            spellings.append(("S" if isinstance(level, Severity) else "L") + level.code)
        if squash(text) and squash(text) in map(squash, spellings):
            return level.code
    return None
