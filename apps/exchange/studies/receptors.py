"""A column that says who or what each row's consequence harms."""

import re
from collections.abc import Sequence

from apps.exchange.reader import Column, Heading, Table, squash
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.columns import word_set, words_of
from apps.exchange.reader.numbers import BLANKS
from apps.exchange.reader.table import DITTO
from safetycalc.risk import RECEPTORS

COLUMN = Column("receptor", "Category", help="Says whether the severity is for people, the environment or assets.")
MOST_CATEGORIES_ASKED = 20

_WORDS = {
    "people": "people person personnel personal safety saf health injury worker employee staff life public"
    " community ohs hs s h sicherheit personen sécurité personnes seguridad personas",
    "environment": "environment environmental env envir enviro ecology ecological pollution e umwelt environnement"
    " ambiente ambiental",
    "asset": "asset financial finance fin business commercial economic economy production property damage cost"
    " operability operational operation quality reputation rep downtime a f b o r q sachschaden biens",
}
_NAMED = {squash(word): {receptor} for receptor, words in _WORDS.items() for word in words.split()}
_NAMED |= {word: {"people", "environment"} for word in ("hse", "she", "ehs")} | {"all": set(RECEPTORS)}
_FILLERS = word_set("and only impact loss harm to the of risk process interruption")
_NEAREST_ONLY = re.compile(r"reputation|community|public|operab|quality|\b[roq]\b", re.IGNORECASE)
_KINDS_OF_CAUSE = word_set("human external procedural mechanical")
_HEADINGS = word_set("category categorie cat receptor type class kategorie categoria pear")
_OF_THE_HARM = word_set("consequence cons conseq impact severity risk harm loss effect hazard of the")


def receptors_in(text: str, p_is_people: bool = False) -> list[str]:
    """Empty unless every word is understood.

    >>> [receptors_in(text) for text in ("Financial", "H&S", "Safety / Env.", "Safety valve")]
    [['asset'], ['people'], ['people', 'environment'], []]
    """
    words = [word for word in words_of(text[:100]) if word not in _FILLERS]
    named = [{"people"} if word == "p" and p_is_people else _NAMED.get(word, set()) for word in words]
    return [receptor for receptor in RECEPTORS if all(named) and any(receptor in each for each in named)]


def category_among(headings: Sequence[Heading]) -> Heading | None:
    """By its values, as "Category" is also said of causes, safeguards and the levels of severity."""

    def merit(heading: Heading) -> float:
        words = set(words_of(f"{heading.group} {heading.name}"))
        in_words = heading.share(lambda text: len(text) > 2 and receptors_in(text))
        if words & {"cause", "safeguard", "action", "recommendation", "owner", "by", "responsible", "discipline"}:
            return 0
        if any(_KINDS_OF_CAUSE.intersection(words_of(text)) for text in list(heading.values)[:20] if len(text) < 20):
            return 0
        if not (words & _HEADINGS and words <= _HEADINGS | _OF_THE_HARM):
            names_two = len({tuple(receptors_in(text)) for text in list(heading.values)[:20]}) > 1
            is_harm = bool(words & {"impact", "affect", "affected", "harm", "harmed", "target", "area", "aspect"})
            return in_words if in_words > 0.8 and (is_harm or names_two) and words != {"consequence"} else 0
        is_scale = {"a", "b"} <= {text.lower() for text in heading.values} and "S" not in heading.values
        if is_scale or (not in_words and not {"S", "E", "P", "H", "F"} & heading.values.keys()):
            return 0
        known = heading.share(lambda text: receptors_in(text, p_is_people=True))
        return 1 + known if known >= 0.5 or any(squash(text).startswith("env") for text in heading.values) else 0

    best = max(headings, key=merit, default=None)
    return best if best and merit(best) else None


class Categories:
    def __init__(self, table: Table) -> None:
        self.table, self.texts = table, table.texts(COLUMN.key)
        for index, text in enumerate(self.texts):
            if index and text.lower() in DITTO:
                self.texts[index] = self.texts[index - 1]
        said = set(self.texts)
        # P is for people in P, E, A, R, and for production beside an S.
        p_is_people = not any("people" in receptors_in(text) for text in said)
        self.known = {text: receptors_in(text, p_is_people) for text in said}
        if any(squash(text).startswith("env") for text in said):  # Then a bare E may be "economic".
            self.known |= {text: [] for text in said & {"E", "e"}}
        self.asked: set[str] = set()

    def of(self, index: int) -> list[str]:
        """The receptors that a line's severity is for. Empty if it does not say."""
        text = self.texts[index]
        if text.lower() in BLANKS or self.known[text]:
            return self.known[text]
        self.asked.add(text)
        if len(self.asked) > MOST_CATEGORIES_ASKED:
            self.table.error(index, COLUMN.key, f"{quoted(text)} is not people, environment or asset.")
            return []
        choices = [(receptor, receptor.capitalize()) for receptor in RECEPTORS]
        question = f"What does a consequence of the category {quoted(text)} harm?"
        answer = self.table.ask(f"category:{squash(text)[:60]}", question, choices, None, index, COLUMN.key)
        return [answer] if answer else []

    def note(self, index: int, is_used: bool) -> str:
        """The category, where the receptor does not say as much."""
        text = self.texts[index]
        is_plain = is_used and self.known[text] and not _NEAREST_ONLY.search(text)
        return "" if is_plain or text.lower() in BLANKS else f"{COLUMN.label}: {text}"
