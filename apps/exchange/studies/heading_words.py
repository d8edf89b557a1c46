"""What a heading that nobody listed means, if it is made of everyday words."""

from apps.exchange.reader import Heading
from apps.exchange.reader.columns import word_set, words_of

NUMBER_WORDS = word_set("no nr number # id ref reference row line item sr sl s serial index")
_PROTECTION = word_set(
    "safeguard safeguarding protection protective barrier control mitigation mitigating ipl prevention preventive"
    " preventative mitigative precaution defence defense countermeasure"
)
_ACTIONS = word_set("action recommendation rec suggestion improvement proposal")
LIST_WORDS = _PROTECTION | _ACTIONS
_MEANS = word_set("measure system device layer feature provision mean equipment instrumentation")
_WANTED = word_set(
    "suggested proposed recommended additional further new required needed future extra candidate corrective"
    " remedial planned"
)
_THERE = word_set("existing current present place installed available provided")
_PADDING = word_set(
    "hazop pha study team process possible potential credible likely main key the of and or in for to be"
    " description detail identified worst case list hazardous taken"
)
_QUALIFIERS = word_set(
    "safety risk reduction engineered engineering administrative procedural technical other instrumented mechanical"
    " active passive independent design detection comment remark"
)
_LEVEL_WORDS = {
    "node": ({"node", "section", "subsystem"}, {"line", "equipment", "system", "area", "plant", "sub", "unit"}),
    "deviation": (
        {"deviation", "upset"},
        {"hazard", "from", "design", "intent", "guideword", "guide", "word", "parameter"},
    ),
    "cause": (
        {"cause", "reason"},
        {"deviation", "failure", "threat", "initiating", "event", "root", "hazard", "probable"},
    ),
    "consequence": (
        {"consequence", "effect", "impact", "outcome", "result"},
        {"deviation", "hazard", "unmitigated", "ultimate", "failure", "scenario"},
    ),
}


def key_by_words(heading: Heading) -> str | None:
    """Every word must fit.

    >>> [key_by_words(Heading.of(0, text)) for text in ("Protective devices", "Cause of deviation", "Control loop")]
    ['safeguards', 'cause', None]
    """
    words = set(words_of(heading.name)) - _PADDING
    if heading.group and words <= {"name", *_THERE, *_WANTED}:
        words = words.union(words_of(heading.group)) - _PADDING - {"name"}
    levels = (key for key, (needed, allowed) in _LEVEL_WORDS.items() if words & needed and words <= needed | allowed)
    return _list_named(words) or next(levels, None)


def is_wanted(heading: Heading) -> bool:
    """It names what is still to be done, as "Safeguards (proposed)" does."""
    words = set(words_of(f"{heading.group} {heading.text}"))
    return bool(words & _WANTED) and not words & _THERE


def _list_named(words: set[str]) -> str | None:
    if not words <= LIST_WORDS | _MEANS | _WANTED | _THERE | _QUALIFIERS | {"change", "follow", "up", "item"}:
        return None
    if words & _ACTIONS or words == {"follow", "up"} or (words & {"design", *_WANTED} and words & {"change"}):
        return "recommendations"
    if words & _WANTED and not words & _THERE and "measure" in words:
        return "recommendations"
    is_means = words & _MEANS and (
        words & {"safety", "reduction"} or (words & _THERE and words & {"measure", "provision"})
    )
    return "safeguards" if (words & _PROTECTION or is_means) and words != {"control", "system"} else None
