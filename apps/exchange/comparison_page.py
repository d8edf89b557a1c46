"""A comparison on the preview page: its lines, and the choices that come back."""

import re
from typing import Any

from django.http import HttpRequest, QueryDict
from django.utils.html import escape, format_html
from django.utils.safestring import mark_safe
from django.utils.text import Truncator
from rapidfuzz.distance import Indel

from apps.core.pages import page_of

from .comparison import KINDS, STUDY, Comparison, Difference

LONGEST = 2000
_TOKEN = re.compile(r"\w+(?:[-.]\w+)*|\W")


def comparison_context(request: HttpRequest, comparison: Comparison) -> dict[str, Any]:
    counts = comparison.counts
    kind = request.GET.get("kind") if request.GET.get("kind") in counts else None
    page = page_of(request, [each for each in comparison.differences if kind in (None, each.kind)])
    return {
        "comparison": comparison,
        "kinds": [(name, label, counts[name]) for name, label in KINDS.items() if name in counts],
        "chosen_kind": kind,
        "page": page,
        "lines": list(map(_line, page)),
        "has_choices": any(len(each.choices) > 1 for each in page),
    }


def changed_choices(sent: QueryDict) -> dict[str, str]:
    """A default that is only confirmed stays a default, so that it follows the way of merging."""
    chosen = {name.removeprefix("choice:"): str(sent[name]) for name in sent if name.startswith("choice:")}
    return {key: choice for key, choice in chosen.items() if choice != sent.get(f"shown:{key}")}


def _line(difference: Difference) -> dict[str, Any]:
    study, file = marked(difference.study, difference.file)
    label = f"{difference.what}: {Truncator(difference.study or difference.file).chars(60)}"
    line = {"difference": difference, "heading": KINDS[difference.kind], "study": study, "file": file, "label": label}
    return line | {"stays": difference.choice == STUDY}


def marked(old: str, new: str) -> tuple[str, str]:
    """Both texts as HTML, with the words that differ marked.

    >>> marked("<LV-1> fials", "<LV-1> fails")
    ('&lt;LV-1&gt; <del>fials</del>', '&lt;LV-1&gt; <ins>fails</ins>')
    """
    if not old or not new:
        return escape(Truncator(old).chars(LONGEST)), escape(Truncator(new).chars(LONGEST))
    sides = _TOKEN.findall(old), _TOKEN.findall(new)
    pieces: tuple[list[str], list[str]] = [], []
    for step in Indel.opcodes(*sides):
        spans = (step.src_start, step.src_end), (step.dest_start, step.dest_end)
        for tokens, (start, end), tag, out in zip(sides, spans, ("del", "ins"), pieces, strict=True):
            text = "".join(tokens[start:end])
            if step.tag == "equal":
                out.append(escape(text if len(text) < LONGEST else f"{text[:200]} … {text[-200:]}"))
            elif text:
                out.append(format_html("<{0}>{1}</{0}>", tag, text))
    return mark_safe("".join(pieces[0])), mark_safe("".join(pieces[1]))
