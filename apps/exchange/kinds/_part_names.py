"""Parts and locations that a sheet adds to known equipment, each named with the nearest that is there."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from rapidfuzz import fuzz, process

from apps.exchange.base import Row
from apps.exchange.reader import Table
from apps.exchange.reader.cells import quoted
from apps.rbi.corrections import Placed
from apps.rbi.services import PartIndex
from safetycalc.rbi.names import location_key, part_key, words_of
from safetycalc.tags import normalise

_MOST_ASKED = 20
# Finding the nearest takes time, and no list shows more.
_MOST_COMPARED = 1000
_NEW = "(new)"


def nearest(name: str, known: Collection[str]) -> str:
    found = process.extractOne(name, sorted(known), scorer=fuzz.ratio, processor=lambda each: " ".join(words_of(each)))
    assert found
    return found[0]


def settle_parts(table: Table, rows: Iterable[Row], index: PartIndex) -> None:
    """Give each row its part's stored name. A new one may be another word for a part that the sheet leaves out."""
    by_name = defaultdict(list)
    for row in rows:
        by_name[row["tag"], row["part"]].append(row)
    named = {part.pk for names in by_name if (part := index.part(*names))}
    new: dict[tuple[str, str], str] = {}
    for (tag, name), group in by_name.items():
        at, key = group[0]["_at"], (normalise(tag), part_key(name))
        if part := index.part(tag, name):
            settled = part.name
            if part.key != part.key_of(name):
                table.warn(at, "part", f"{quoted(name)} is taken to be {quoted(part.name)} of {tag}.")
        elif key in new:
            settled = new[key]
        else:
            settled, parts = name, {part.name: part for part in index.parts_of(tag)}
            unnamed = [each for each, part in parts.items() if part.pk not in named]
            if unnamed and sum(each.startswith("part_") for each in table.findings.questions) < _MOST_ASKED:
                text = f"{tag} has no part {quoted(name)}. The nearest is {quoted(nearest(name, parts))}. Which is it?"
                choices = [(_NEW, "A new part"), *((each, each) for each in unnamed)]
                answer = table.ask("part_{}_{}".format(*key).replace(":", ""), text, choices, _NEW, at, "part")
                settled = answer if answer and answer != _NEW else name
            if settled == name:
                near = f" The nearest that it has is {quoted(nearest(name, parts))}." if parts else ""
                if index.equipment(tag):
                    table.warn(at, "part", f"{quoted(name)} is a new part of {tag}.{near}")
            new[key] = settled
        for row in group:
            row["part"] = settled


def name_new_locations(table: Table, rows: Sequence[Row], sent: Sequence[Placed], stored: Iterable[Placed]) -> None:
    """`sent` has the reading of each of the rows. A part's first survey by location has nothing to be mistaken for."""
    known: defaultdict[object, dict[str, str]] = defaultdict(dict)
    for each in stored:
        if each.location and each.in_use:
            known[each.part_id].setdefault(location_key(each.location), each.location)
    seen = set()
    for row, each in zip(rows, sent, strict=True):
        key, names = location_key(each.location), known[each.part_id]
        if key and names and key not in names and (each.part_id, key) not in seen:
            seen.add((each.part_id, key))
            message = f"{quoted(each.location)} is a new location of {row['tag']} {row['part']}, with no history."
            if len(seen) <= _MOST_COMPARED:
                message += f" The nearest that it has is {quoted(nearest(each.location, names.values()))}."
            table.warn(row["_at"], "location" if table.has("location") else row["_in"], message)
