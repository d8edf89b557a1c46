"""Changes to nodes and layers. They are the plant's, so a file changes them only for the rows that it speaks of."""

from collections import Counter, defaultdict
from typing import Any
from uuid import UUID

from apps.core.database import chunks
from apps.core.wording import folded
from apps.core.writing import Batch, Edit
from apps.exchange.studies.draft import Record
from apps.lopa.models import Cause, Credit, Layer, Scenario
from apps.lopa.words import relink_causes, relink_layers
from apps.plants.models import Node
from apps.studies.models import StudyNode

from .offered import Offered
from .plan import Plan
from .stored import Row

Edits = dict[Row, dict[str, Any]]


def edit_nodes(batch: Batch, plan: Plan, edits: Edits) -> None:
    """A node is renamed, unless the plant has one of that name or another study takes it too."""
    study, plant_rows = plan.stored.study, plan.offered.plant_rows
    own = {row.values["node"] for row in plan.stored.rows["node"] if row.alive}
    for row, values in edits.items():
        if not (changes := _inner(values, "node")):
            continue
        old = node = Node.objects.get(pk=row.values["node"])
        name = changes.get("name", old.name)
        if folded(name) != folded(old.name):
            namesake = plant_rows.node_named(name)
            if namesake and str(namesake) not in own:
                node, changes = Node(id=namesake), {}
            elif StudyNode.objects.filter(node=old).exclude(study=study).exists():
                node, changes = batch.create(_copy(old, changes)), {}
            plant_rows.node_renamed(old, name, node.pk)
        if changes:
            batch.update(node, changes)
        if node is not old:
            values["node"] = node.pk
            batch.update_many(
                [Edit(each, {"node": node.pk}) for each in Scenario.objects.filter(study=study, node=old)]
            )


def edit_layers(batch: Batch, edits: Edits) -> None:
    """A layer changes if the file says the same of all its credits. If not, a credit gets its own figure or layer."""
    wanted: dict[str, dict[Row, dict[str, Any]]] = defaultdict(dict)
    for row, values in edits.items():
        changes = _inner(values, "layer")
        if "pfd" in changes and row.values["pfd"] is not None and "pfd" not in values and changes["pfd"] is not None:
            values["pfd"] = changes.pop("pfd")
        elif "pfd" in changes and changes["pfd"] is None:
            values["pfd"] = None
        if changes:
            wanted[row.values["layer"]][row] = changes
    renamed = [(pk, changes) for pk, asked in wanted.items() for changes in asked.values() if "name" in changes]
    _follow_words(batch, Layer, relink_layers, renamed)
    users = (Credit.objects.filter(layer__in=chunk) for chunk in chunks(map(UUID, wanted)))
    credits = Counter(str(layer) for rows in users for layer in rows.values_list("layer", flat=True))
    whole = []
    for pk, asked in wanted.items():
        first, *others = asked.values()
        if len(asked) == credits[pk] and all(changes == first for changes in others):
            whole.append(Edit(Layer(id=UUID(pk)), first))
            continue
        for row, changes in asked.items():
            if changes.keys() == {"pfd"} and changes["pfd"] is not None:
                edits[row]["pfd"] = changes["pfd"]
            else:
                edits[row]["layer"] = batch.create(_copy(Layer.objects.get(pk=pk), changes)).pk
    batch.update_many(whole)


def relink_reworded_causes(batch: Batch, edits: Edits) -> None:
    _follow_words(batch, Cause, relink_causes, [(row.id, values) for row, values in edits.items() if "text" in values])


def _follow_words(batch: Batch, model: Any, relink: Any, reworded: list[tuple[str, dict[str, Any]]]) -> None:
    """Adds to each row's changes the links that go with its new words, as typing them would."""
    stored = model.all_objects.in_bulk({UUID(pk) for pk, _ in reworded})
    relinked = relink(batch.plant, [Edit(stored[UUID(pk)], changes) for pk, changes in reworded])
    for (_, changes), edit in zip(reworded, relinked, strict=True):
        changes |= edit.values


def fit_layers(batch: Batch, offered: Offered, credits: list[Credit], records: list[Record]) -> None:
    """A new credit may find a layer that an earlier import made. It must earn no more than the file gives it."""
    layers = Layer.objects.in_bulk({UUID(str(credit.layer_id)) for credit in credits if credit.layer_id})
    taken = Credit.objects.filter(cause__in={credit.cause_id for credit in credits}).values_list("cause", "layer")
    credited = {(str(cause), layer) for cause, layer in taken}
    for credit, record in zip(credits, records, strict=True):
        layer, said = layers.get(UUID(str(credit.layer_id))) if credit.layer_id else None, record.values.get("layer")
        if layer is None or not isinstance(said, dict) or offered.draft.is_export:
            continue
        pfd, state = said.get("pfd"), said.get("state") or Layer.State.INSTALLED
        # A cause that lists one IPL twice keeps both, for the checks to point out.
        twice = (str(credit.cause_id), layer.pk) in credited
        if twice or layer.state == Layer.State.INSTALLED != state or (pfd is None and layer.pfd is not None):
            credit.layer_id = batch.create(_copy(layer, {"pfd": pfd, "state": state})).pk
            continue
        credited.add((str(credit.cause_id), layer.pk))
        if credit.pfd is None and pfd != layer.pfd:
            credit.pfd = pfd


def _inner(values: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Takes the fields of the node or layer out of its row's."""
    return {name.partition(".")[2]: values.pop(name) for name in list(values) if name.startswith(f"{prefix}.")}


def _copy(row: Any, changes: dict[str, Any]) -> Any:
    fields = row.content_fields()
    return type(row)(**{each.attname: changes.get(each.name, getattr(row, each.attname)) for each in fields})
