"""Links that follow the words of a cause or a layer when they are typed or retyped."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from apps.core.models import Plant
from apps.core.models.rows import plain
from apps.core.writing import Edit
from apps.lopa.loading.names import Tags, function_names
from apps.lopa.models import Cause, Layer


def _registered(tags: Tags, text: str) -> list[str]:
    return [tag.id for tag in tags.of_cause(text) if tag.id]


def link_new_causes(plant: Plant, rows: Sequence[Cause]) -> None:
    tags = Tags(plant, (), [row.text for row in rows])
    for row in rows:
        row.item_id = row.item_id or next(iter(_registered(tags, row.text)), None)


def link_new_layers(plant: Plant, rows: Sequence[Layer]) -> None:
    tags = Tags(plant, (), [row.name for row in rows])
    for row in rows:
        row.items = row.items or _registered(tags, row.name)


def _reworded(plant: Plant, edits: Sequence[Edit[Any]], field: str) -> dict[int, tuple[list[str], list[str]]]:
    """For each edit that changes the words, the registered tags that they named and that they name now."""
    texts = {
        index: (getattr(edit.row, field), edit.values[field] or "")
        for index, edit in enumerate(edits)
        if field in edit.values and edit.values[field] != getattr(edit.row, field)
    }
    if not texts:
        return {}
    tags = Tags(plant, (), [text for pair in texts.values() for text in pair])
    return {index: (_registered(tags, old), _registered(tags, new)) for index, (old, new) in texts.items()}


def _unless_chosen(edit: Edit[Any], name: str, value: Any) -> Edit[Any]:
    """A link that the same edit changes is the person's choice. One that is only sent back as it came is not."""
    stored = edit.row.content()[name]
    if plain(edit.values.get(name, stored)) != stored:
        return edit
    return replace(edit, values={**edit.values, name: value})


def relink_causes(plant: Plant, edits: Sequence[Edit[Cause]]) -> list[Edit[Cause]]:
    """A tag that the words never named was chosen by hand, and stays."""
    edits = list(edits)
    for index, (old, new) in _reworded(plant, edits, "text").items():
        item = plain(edits[index].row.item_id)
        if item is None or (item in old and item not in new):
            edits[index] = _unless_chosen(edits[index], "item", next(iter(new), None))
    return edits


def relink_layers(plant: Plant, edits: Sequence[Edit[Layer]]) -> list[Edit[Layer]]:
    """Tags and a SIF that the name never named were chosen by hand, and stay."""
    edits = list(edits)
    reworded = _reworded(plant, edits, "name")
    names = function_names(plant) if reworded else None
    for index, (old, new) in reworded.items():
        edit, row = edits[index], edits[index].row
        kept = [key for key in row.items if key in new or key not in old]
        edit = _unless_chosen(edit, "items", [*kept, *(key for key in new if key not in old or not kept)])
        assert names
        was, now = names.meant_by(row.name, row.kind), names.meant_by(edit.values["name"] or "", row.kind)
        if len(now) == 1:
            edit = _unless_chosen(edit, "function", now[0])
        elif plain(row.function_id) in set(was) - set(now):
            edit = _unless_chosen(edit, "function", None)
        edits[index] = edit
    return edits
