"""Guidewords, the usual pairs, and how a deviation is worded."""

from collections.abc import Sequence
from typing import NamedTuple


class Parameter(NamedTuple):
    parameter: str
    guidewords: Sequence[str]
    for_new_nodes: bool = True


USUAL = (
    Parameter("flow", ("no", "more", "less", "reverse", "as well as")),
    Parameter("temperature", ("more", "less")),
    Parameter("pressure", ("more", "less", "reverse")),
    Parameter("level", ("more", "less", "no")),
    Parameter("mixing", ("no", "less", "more")),
    Parameter("reaction", ("no", "more", "less", "reverse", "as well as", "part of", "other than")),
    Parameter("phase", ("other than", "reverse", "as well as")),
    Parameter("composition", ("part of", "as well as", "other than")),
    Parameter("communication", ("no", "part of", "more", "less", "other than", "as well as")),
    Parameter("sequence", ("early", "late", "before", "after"), for_new_nodes=False),
)

# How engineers say a pair, where that is not simply its two words. The first wording is the one shown.
_WORDINGS = {
    **{("more", name): (f"High {name}",) for name in ("temperature", "pressure", "level")},
    **{("less", name): (f"Low {name}",) for name in ("temperature", "pressure", "level")},
    ("more", "flow"): ("More flow", "High flow"),
    ("less", "flow"): ("Less flow", "Low flow"),
    ("as well as", "flow"): ("Misdirected flow",),
    ("reverse", "pressure"): ("Vacuum",),
    ("more", "reaction"): ("More reaction", "Runaway reaction"),
    ("as well as", "reaction"): ("Side reaction",),
    ("part of", "reaction"): ("Incomplete reaction",),
    ("other than", "reaction"): ("Wrong reaction",),
    ("other than", "phase"): ("Wrong phase",),
    ("reverse", "phase"): ("Phase inversion",),
    ("as well as", "phase"): ("Extra phase",),
    ("part of", "composition"): ("Missing component",),
    ("as well as", "composition"): ("Contamination",),
    ("other than", "composition"): ("Wrong material",),
    ("part of", "communication"): ("Incomplete communication",),
    ("other than", "communication"): ("Wrong communication",),
    ("as well as", "communication"): ("Interfering communication",),
    ("other than", "containment"): ("Loss of containment",),
    ("early", "sequence"): ("Step too early",),
    ("late", "sequence"): ("Step too late",),
    ("before", "sequence"): ("Step before its turn",),
    ("after", "sequence"): ("Step after its turn",),
}


def deviation_text(guideword: str, parameter: str) -> str:
    """
    >>> deviation_text("more", "pressure"), deviation_text("less", "pH"), deviation_text("", "")
    ('High pressure', 'Less pH', '')
    """
    words = f"{guideword} {parameter}".strip()
    return _WORDINGS.get((guideword.lower(), parameter.lower()), (words[:1].upper() + words[1:],))[0]


def spellings(guideword: str, parameter: str) -> list[str]:
    """Every wording that means this pair, in lower case.

    >>> spellings("more", "flow")
    ['more flow', 'high flow']
    """
    wordings = (f"{guideword} {parameter}", *_WORDINGS.get((guideword.lower(), parameter.lower()), ()))
    return list(dict.fromkeys(wording.lower() for wording in wordings))


def pair_of(text: str) -> tuple[str, str]:
    """The usual guideword and parameter that a wording stands for, or two blanks.

    >>> pair_of("Low  Temperature"), pair_of("Start-up")
    (('less', 'temperature'), ('', ''))
    """
    return _PAIRS.get(" ".join(text.lower().split()), ("", ""))


_PAIRS = {
    spelling: pair
    for pair in [*((guideword, each.parameter) for each in USUAL for guideword in each.guidewords), *_WORDINGS]
    for spelling in spellings(*pair)
}
