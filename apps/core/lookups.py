"""Makes `icontains`, `istartswith` and `iexact` ignore case in every alphabet, and alike on both databases.

SQLite's LIKE folds only ASCII, and so does PostgreSQL's UPPER in the C locale. Other words are therefore searched with
a regular expression that lists each letter's spellings, which needs no help from the database.
"""

import re
import unicodedata
from collections import defaultdict
from functools import cache
from typing import Any

from django.db import models
from django.db.models import lookups

from apps.core.models import WordListField

_LAST_CASED = 0x1E943
_SEPARATORS = "[ _\u2010-\u2015\u2212-]"


def _folded(text: str) -> str:
    """Turkish has an i with a dot and one without, and which of them an I is depends on the language."""
    return unicodedata.normalize("NFC", text.casefold()).replace("i\u0307", "i").replace("ı", "i")


@cache
def _spellings() -> dict[str, list[str]]:
    found = defaultdict(list)
    for letter in map(chr, range(_LAST_CASED + 1)):
        if letter.lower() != letter or letter.upper() != letter:
            found[_folded(letter)].append(letter)
    return dict(found)


def _any_spelling(letter: str) -> str:
    forms = {letter, *_spellings().get(letter, ())}
    forms |= {unicodedata.normalize("NFD", form) for form in forms}  # As text from a Mac or a PDF may come.
    choices = sorted(map(re.escape, forms))
    if letter == "ss":
        choices = ["[sS][sS]", "ß", "ẞ"]
    return f"(?:{'|'.join(choices)})"


def any_case(words: str, between: str = "") -> str:
    """A regular expression, for Python and PostgreSQL alike."""
    letters = re.findall("ss|.", _folded(words), re.DOTALL)
    return f"(?:{re.escape(words)}|{between.join(map(_any_spelling, letters))})"


class _AnyAlphabet(lookups.Lookup):
    shape: str

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str):
            return super().as_sql(compiler, connection)
        if self.rhs.isascii() and "ss" not in self.rhs.lower():
            return super().as_sql(compiler, connection)
        spelt = compiler.compile(lookups.Regex(self.lhs, self.shape.format(any_case(self.rhs))))
        if not self.rhs.isascii():
            return spelt
        # The database's own search is several times faster, so the expression sees only what has a sharp s.
        parts = [super().as_sql(compiler, connection), compiler.compile(lookups.Contains(self.lhs, "ß")), spelt]
        return "({} OR ({} AND {}))".format(*(sql for sql, _ in parts)), [each for _, given in parts for each in given]


class IContains(_AnyAlphabet, lookups.IContains):
    shape = "{}"


class IStartsWith(_AnyAlphabet, lookups.IStartsWith):
    shape = r"\A{}"


class IExact(_AnyAlphabet, lookups.IExact):
    shape = r"\A{}\Z"


class InAnyWord(lookups.Lookup):
    """Searches a list's words and not their JSON. As in tags, spaces and hyphens do not count."""

    lookup_name = "icontains"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, given = self.process_lhs(compiler, connection)
        letters = re.sub(_SEPARATORS, "", self.rhs)
        pattern = any_case(letters, between=f"{_SEPARATORS}*") if letters else re.escape(self.rhs)
        search = f"json_each({column}) WHERE value REGEXP %s"
        if connection.vendor == "postgresql":
            search = f"jsonb_array_elements_text({column}) AS word WHERE word ~ %s"
        return f"EXISTS (SELECT 1 FROM {search})", [*given, pattern]


def install() -> None:
    for lookup in (IContains, IStartsWith, IExact):
        models.CharField.register_lookup(lookup)
        models.TextField.register_lookup(lookup)
    WordListField.register_lookup(InAnyWord)
