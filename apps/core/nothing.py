"""What people write in a cell to say that it holds nothing: “None identified”, “No further action required”, “N/A”."""

import re

from apps.core.wording import folded

_THING = (
    "(?:safeguard|protection(?: layer)?|layer|ipl|barrier|control(?: measure)?|measure|mitigation"
    "|recommendation|rec|action(?: item)?|follow[ -]?up|change|issue|comment|remark)(?:s|[(]s[)])?"
)
_WHICH = (
    "(?:further|additional|other|more|new|extra|specific|existing|current|known|credible|effective|independent"
    "|dedicated|protective|safety|engineered|engineering|corrective|immediate|hazop)"
)
_VERB = "(?:is|are|was|were|has been|have been|currently|considered|deemed)"
_STATE = (
    "(?:identified|required|req'?d|needed|necessary|proposed|recommended|raised|made|noted|listed|recorded|found|known"
    "|provided|installed|available|applicable|present|existing|exists?|in place|to add|fitted|suggested"
    "|stated|specified|arising)"
)
_WHEN = "(?:at (?:present|this (?:time|stage))|for now|currently|yet|so far|here|by the team)"
_NO_THING = f"(?:there (?:is|are) )?no(?: {_WHICH})* {_THING}(?:(?: or | ?/ ?){_THING})?"
_SUBJECT = f"(?:{_NO_THING}|none|nil|nothing(?: further| else| more)?)"
_LACKING = "(?:applicable|required|req'?d|needed|necessary|stated|specified|provided|identified|available)"
_PHRASE = f"{_SUBJECT}(?:(?: {_VERB})* {_STATE})?(?: {_WHEN})?|not {_LACKING}"
_SHORT = (
    "n ?[/.]? ?a|nfa|no|null|0|blank|unprotected|keine|entfällt|aucune?|néant"
    "|sans objet|ningun[oa]|no aplica|nenhuma?|geen|n[.]?v[.]?t"
)
_ENOUGH = (
    f"(?:the )?(?:(?:{_WHICH} )*{_THING}(?: {_VERB})* (?:adequate|sufficient)"
    f"|risk(?: {_VERB})* (?:acceptable|tolerable|alarp))"
)
_SEE = "(?:see|refer to|covered by) (?:the )?(?:recommendations?|recs?[.]?|actions?|r) ?(?:no[.]? ?|#)?[0-9.]*"
_BECAUSE = f"(?:[-–—,.;:( ]+(?:{_ENOUGH}|{_SEE}))?"
_MARKS = "[-–—_.!*/ ]*"

# Matches the whole of a folded text. The worksheet's script is given it too, so it keeps to what both languages read.
NOTHING = f"^(?:{_MARKS}[(\\[]?(?:(?:{_PHRASE}|{_SHORT}){_BECAUSE}|{_ENOUGH})[.]?[)\\]]?)?{_MARKS}$"
LONGEST = 120
_NOTHING = re.compile(NOTHING)


def says_nothing(text: str) -> bool:
    """Only the whole text counts: one that goes on to say more is a record.

    >>> [says_nothing(text) for text in ("No safeguards identified", "NO ACTION.", "N/A", "(none)", "--", "")]
    [True, True, True, True, True, True]
    >>> [says_nothing(text) for text in ("No flow alarm", "No smoking signs", "No action until LT-1 is replaced")]
    [False, False, False]
    """
    return len(text) <= LONGEST and bool(_NOTHING.match(folded(text)))
