"""Which of some tags a study, a scenario, an IPL or a SIF relies on."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from django.db.models import QuerySet

from apps.core.models import Plant
from apps.core.snapshots import Snapshot
from apps.lopa.models import Cause, Credit, Layer, Scenario
from apps.maintenance.drift import items_in
from apps.plants.models import SafetyFunction
from apps.revalidation.naming import Sought
from apps.sis.designs import stored_parts

# Keys of tags, by the id of a row.
Keys = dict[str, set[str]]
Data = Mapping[str, Any]

# In place of a node's id, for what a study relies on outside its nodes.
NO_NODE = ""


def of_nodes(worksheet: Data, sought: Sought) -> Keys:
    """By the plant's node: its own items, and whatever its rows link to or name. `worksheet` is a `study_data`."""
    shared = {each["id"]: each for each in (*worksheet["safeguards"], *worksheet["recommendations"])}
    found = {}
    for node in worksheet["nodes"]:
        keys = found[node["node_id"]] = set(sought.by_node.get(node["node_id"], ()))
        rows = list(rows_below(node))
        listed = {pk for row in rows for name in ("safeguards", "recommendations") for pk in row.get(name, ())}
        rows += [shared[pk] for pk in listed]
        keys |= sought.linked({pk for row in rows for pk in (row.get("item_id"), *row.get("items", ()))})
        for text in {node["name"], node["intent"], *(row.get("text", "") for row in rows)}:
            keys |= sought.named(text, but_for=keys)
    return found


def rows_below(node: Data) -> Iterator[Data]:
    for deviation in node["deviations"]:
        yield deviation
        for cause in deviation["causes"]:
            yield cause
            yield from cause["consequences"]


def row_ids(snapshot: Snapshot) -> set[str]:
    """Those of an approved study's worksheet and LOPA scenarios."""
    return {row["id"] for node in snapshot["hazop"]["nodes"] for row in rows_below(node)} | set(
        snapshot["lopa"]["results"]
    )


def of_approved(snapshot: Snapshot, sought: Sought) -> set[str]:
    keys = sought.linked(items_in(snapshot)).union(*of_nodes(snapshot["hazop"], sought).values())
    lopa = snapshot["lopa"]
    for scenario in (each for each in lopa["data"]["scenarios"] if each["id"] in lopa["results"]):
        layers = [layer for cause in scenario["causes"] for layer in cause["layers"]]
        keys |= sought.linked(tag["id"] for layer in layers for tag in layer["tags"])
        texts = {scenario["title"], *(each["text"] for each in scenario["causes"]), *(each["name"] for each in layers)}
        texts.update(each["logic_solver"]["name"] for each in (*scenario["causes"], *layers) if each["logic_solver"])
        for text in texts:
            keys |= sought.named(text, but_for=keys)
    return keys


def of_functions(plant: Plant, sought: Sought) -> Keys:
    rows = SafetyFunction.objects.filter(plant=plant).values_list("pk", "name", "description", "logic_solver", "items")
    found = {str(pk): sought.of("\n".join(words), *items) for pk, *words, items in rows}
    for function, item in stored_parts(plant, "subsystem__function", "item"):
        if str(function) in found:
            found[str(function)] |= sought.linked([item])
    return found


def of_layers(plant: Plant, sought: Sought, functions: Keys) -> Keys:
    fields = ("pk", "name", "logic_solver", "items", "safeguard__items", "function")
    return {
        str(pk): sought.of(f"{name}\n{solver}", *items, *(shared or ())) | functions.get(str(function), set())
        for pk, name, solver, items, shared, function in Layer.objects.filter(plant=plant).values_list(*fields)
    }


def of_scenarios(scenarios: QuerySet[Scenario], sought: Sought, functions: Keys, layers: Keys) -> Keys:
    found: Keys = defaultdict(set)
    for pk, title, function in scenarios.values_list("pk", "title", "function"):
        found[str(pk)] = sought.named(title) | functions.get(str(function), set())
    causes = Cause.objects.filter(scenario__in=scenarios).order_by()
    for pk, text, solver, item in causes.values_list("scenario", "text", "logic_solver", "item"):
        found[str(pk)] |= sought.of(f"{text}\n{solver}", item)
    for pk, layer in Credit.objects.filter(cause__in=causes).values_list("cause__scenario", "layer"):
        found[str(pk)] |= layers.get(str(layer), set())
    return found
