"""A column of a few set words."""

from collections.abc import Mapping, Sequence

from apps.exchange.reader import Choice, Table, squash
from apps.exchange.reader.body import Ref
from apps.exchange.reader.cells import quoted

_MOST_QUESTIONS = 20


def meanings_of(
    table: Table, ref: Ref, texts: Sequence[str], known: Mapping[str, str], choices: Sequence[Choice]
) -> dict[str, str]:
    """What each text means. `known` holds squashed words, and the user is asked about any other."""
    firsts: dict[str, int] = {}
    for index, text in enumerate(texts):
        firsts.setdefault(text, index)
    key = ref if isinstance(ref, str) else table.mapping[ref.index]
    meanings = {text: known.get(squash(text), "") for text in firsts}
    unknown = [text for text in firsts if squash(text) not in known]
    for text in unknown[:_MOST_QUESTIONS]:
        question = f"{quoted(text)} is not a {table.columns[key].label.lower()} that is known here. Which is it?"
        meanings[text] = table.ask(f"{key}_{squash(text)}", question, choices, index=firsts[text], ref=ref) or ""
    if len(unknown) > _MOST_QUESTIONS:
        message = f"This column has {len(unknown):,} unknown words. Is it the right column?"
        table.error(firsts[unknown[_MOST_QUESTIONS]], ref, message)
    return meanings
