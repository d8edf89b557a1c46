"""What changed between two revisions of an assessment: results first, then the inputs behind them."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from django.utils.text import capfirst

from apps.core.display import display_value
from apps.core.snapshots import Difference
from apps.rbi import plan_words
from apps.rbi.display import Units, category_of, grade_of, title_of
from apps.rbi.evaluation import mechanism_name
from apps.rbi.forms import plain_label
from apps.rbi.models import Assessment, DamageEntry, Equipment, Inspection, Part, Policy, Technique
from apps.rbi.register import Record
from apps.rbi.units import quantity_of


def _planned(result: Record) -> str:
    inspections = result["plan"]["inspections"] if result["plan"] else ()
    return "; ".join(f"{plan_words.date_of(each)}, {plan_words.grade_asked(each)}" for each in inspections)


def _how(result: Record) -> str:
    return " ".join(plan_words.instructions(result, result["plan"]["inspections"][0])) if result["plan"] else ""


_RESULTS: tuple[tuple[str, Callable[[Record], str], bool], ...] = (
    ("Wall", lambda result: f"{'at or under' if result['alarm'] else 'not under'} the required thickness", True),
    ("Category", category_of, True),
    ("Inspection due", lambda result: result["due_on"] or "", False),
    ("Inspection grade", lambda result: grade_of(result) if result["due_on"] else "", False),
    ("Planned inspections", _planned, False),
    ("How to inspect", _how, False),
    ("External inspection due", lambda result: result["external_due_on"] or "", False),
)
_LISTED_READINGS = 5


def differences(before: Record, after: Record) -> Iterator[Difference]:
    units, old, new = Units(after["assessment"]["units"]), before["register"], after["register"]
    names = {row["id"]: row["tag"] for row in old["equipment"] + new["equipment"]}
    names |= {row["id"]: title_of(row) for row in before["results"] + after["results"]}

    for key, was, now in _paired(before["results"], after["results"]):
        for what, shown, important in _RESULTS if was and now else ():
            if shown(was) != shown(now):
                yield Difference(names[key], what, shown(was), shown(now), important)
    for what, key in (("Assessed on", "on"), ("Method", "method"), ("Edition", "edition"), ("Nodes", "nodes")):
        if before[key] != after[key]:
            yield Difference("Assessment", what, _listed(before[key]), _listed(after[key]))
    yield from _fields("Assessment", Assessment, before["assessment"], after["assessment"], units)
    yield from _fields("Criteria", Policy, old["policy"] or {}, new["policy"] or {}, units)
    yield from _plan_inputs(old, new, units)
    for name, source in after["table_sources"].items():
        was, now = ([table["rows"] for table in each["tables"] if table["name"] == name] for each in (old, new))
        if (before["table_sources"][name], was) != (source, now):
            yield Difference("Tables", f"The {name} table changed", before["table_sources"][name], source, True)

    for kind, model in (
        ("equipment", Equipment),
        ("parts", Part),
        ("entries", DamageEntry),
        ("inspections", Inspection),
    ):
        for key, was, now in _paired(old[kind], new[kind]):
            row = now or was
            where = names.get(key) or f"{names[row['part'] or row['equipment']]}, {mechanism_name(row['mechanism'])}"
            if was and now:
                yield from _fields(where, model, was, now, units)
            else:
                what = f"{capfirst(model._meta.verbose_name)} {'added' if now else 'removed'}"
                yield Difference(where, what, _brief(model, was, units), _brief(model, now, units), important=not now)
    for key, was, now in _paired(old["equipment"], new["equipment"]):
        if was and now and was["inventory_kg"] != now["inventory_kg"]:
            old_mass, new_mass = (units.text("_kg", each["inventory_kg"]) for each in (was, now))
            yield Difference(names[key], "Inventory", old_mass, new_mass)
    yield from _readings(old["readings"], new["readings"], names, units)


def _plan_inputs(old: Record, new: Record, units: Units) -> Iterator[Difference]:
    for _, was, now in _paired(old["techniques"], new["techniques"]):
        if was and now:
            yield from _fields(f"Technique {now['name']}", Technique, was, now, units)
        else:
            yield Difference("Techniques", f"{(now or was)['name']} {'added' if now else 'removed'}")
    was, now = ("; ".join(f"{row['name']}, {row['starts_on']}" for row in each["turnarounds"]) for each in (old, new))
    if was != now:
        yield Difference("Criteria", "Turnarounds", was, now)


def _paired(before: list[Record], after: list[Record]) -> Iterator[tuple[str, Any, Any]]:
    was, now = ({row["id"]: row for row in rows} for rows in (before, after))
    return ((key, was.get(key), now.get(key)) for key in now | was)


def _listed(value: str | list[str]) -> str:
    return value if isinstance(value, str) else ", ".join(value) or "all"


def _shown(model: Any, name: str, value: Any, units: Units) -> str:
    if quantity_of(name) and isinstance(value, float | int):
        return units.entered(name, value)
    return display_value(model._meta.get_field(name), value, {})


def _fields(where: str, model: Any, was: Record, now: Record, units: Units) -> Iterator[Difference]:
    for field in model.content_fields():
        name = field.name
        if was.get(name) == now.get(name) or not field.editable or name == "nodes":
            continue
        label = capfirst(plain_label(model, name) or name)
        if field.is_relation:
            yield Difference(where, f"{label} changed")
        else:
            old, new = (_shown(model, name, each.get(name), units) for each in (was, now))
            yield Difference(where, label, old, new)


def _brief(model: Any, row: Record | None, units: Units) -> str:
    if row is None or model in (Equipment, Part):
        return ""
    names = ("done_on", "grade") if model is Inspection else (DamageEntry.figure_of(row["mechanism"]), "source")
    return ", ".join(_shown(model, name, row[name], units) for name in names)


def _readings(before: Record, after: Record, names: dict[str, str], units: Units) -> Iterator[Difference]:
    def brief(readings: Counter[Any]) -> str:
        thinnest = sorted(readings.elements(), key=lambda reading: reading[1])
        listed = [f"{units.text('_mm', mm)} on {day} {place}".strip() for day, mm, place in thinnest[:_LISTED_READINGS]]
        return "; ".join(listed) + (f"; {len(thinnest) - len(listed)} thicker" if len(thinnest) > len(listed) else "")

    for key in after | before:
        was, now = (Counter(map(tuple, each.get(key, ()))) for each in (before, after))
        if was != now:
            yield Difference(names[key], "Readings in use", brief(was - now), brief(now - was))
