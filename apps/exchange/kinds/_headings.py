"""What the exports of plant systems share: clipped headings, and several columns that might hold the tag."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from apps.core.models import Plant
from apps.exchange.reader import Heading, Mapping
from apps.exchange.reader.columns import Guesser, words_of
from apps.maintenance.selectors import items_by_key
from safetycalc.tags import guess_kind, normalise

_SHORT_FORMS = {
    "actual": "act actl",
    "basic": "bas bsc",
    "component": "comp cmpt",
    "date": "dt dte dat",
    "description": "desc descr descrip descriptn",
    "equipment": "eq eqp eqpt equip equipt",
    "finish": "fin fnsh",
    "functional": "fun func funct fnct functl",
    "inspection": "insp inspn",
    "instrument": "inst instr",
    "location": "loc locn locat",
    "maintenance": "maint",
    "malfunction": "malf malfn malfunc malfunct malfunctn",
    "measured": "meas",
    "no": "# nr num nbr number",
    "notification": "notif notifctn notifictn notificatn",
    "reading": "rdg",
    "scheduled": "sch sched schd",
    "status": "stat sts",
    "system": "sys syst",
    "target": "targ tgt",
    "technical": "tech techn",
    "thickness": "thk thick thkn",
    "total": "tot",
}
_LONG_FORMS = {words_of(short)[0]: word for word, shorts in _SHORT_FORMS.items() for short in shorts.split()}
_TAG = re.compile(r"(?<![A-Z])[A-Z]{1,6}[-_ ]?\d{1,5}[A-Z]?(?![\dA-Z])|^\d{1,4}-?[A-Z]{1,3}$", re.IGNORECASE)


def spelt_out(heading: Heading) -> Heading:
    """
    >>> spelt_out(Heading.of(0, "Bas. fin. date")).name
    'basic finish date'
    """
    words = words_of(heading.name)
    if not _LONG_FORMS.keys() & set(words):
        return heading
    # words_of drops a last s, and would drop the second of "thickness" when the name is compared.
    words = tuple(f"{word}s" if word.endswith("s") and word not in _LONG_FORMS else word for word in words)
    name = " ".join(_LONG_FORMS.get(word, word) for word in words)
    return replace(heading, name=name, text=heading.text.replace(heading.name, name))


def with_likeliest_tag(mapping: Mapping, headings: Sequence[Heading], guesser: Guesser, plant: Plant | None) -> Mapping:
    """Of the columns that are headed like a tag, the one whose values are the plant's tags, or else look like tags."""
    rivals = [
        heading
        for heading in map(spelt_out, headings)
        if mapping.get(heading.index, "tag") == "tag" and guesser.key_of(heading) == "tag"
    ]
    if len(rivals) < 2:
        return mapping
    keys = {normalise(text) for heading in rivals for text in islice(heading.values, 300)}
    known = items_by_key(plant, keys) if plant else {}
    fullest = max(heading.values.total() for heading in rivals) or 1

    def merit(heading: Heading) -> tuple[float, ...]:
        filled = heading.values.total() / fullest
        tags = [text for text in islice(heading.values, 300) if _is_like_a_tag(text)]
        is_alike = filled * heading.share(_is_like_a_tag) > 0.5
        return (
            is_alike and _is_named_tag(heading),
            round(filled * heading.share(lambda text: normalise(text) in known), 1),
            is_alike,
            "tag" in words_of(heading.name),
            any(guess_kind(tag) != "equipment" for tag in tags),
            len(tags),
            mapping.get(heading.index) == "tag",
        )

    return {index: key for index, key in mapping.items() if key != "tag"} | {max(rivals, key=merit).index: "tag"}


def _is_named_tag(heading: Heading) -> bool:
    """Beside such a column, "Equipment" is what the instrument is on, though the plant may know only that."""
    return set(words_of(heading.name)) <= {"tag", "instrument", "no", "id", "name"}


def _is_like_a_tag(text: str) -> bool:
    return len(text) <= 40 and text.count(" ") < 3 and bool(_TAG.search(text))
