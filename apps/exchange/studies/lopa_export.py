"""A study's LOPA with a line for each layer and modifier, which is a form that the LOPA import reads."""

from collections.abc import Iterator
from itertools import groupby, zip_longest
from typing import Any

from apps.core.spreadsheets import Column, Sheet
from apps.lopa.models import Scenario as StoredScenario
from apps.lopa.selectors import load
from apps.studies.models import Study
from safetycalc.lopa.data import LopaData, Scenario
from safetycalc.lopa.kinds import LAYER_KINDS, MODIFIER_KINDS
from safetycalc.lopa.scenario import assess

from .lopa_columns import COLUMNS, RECEPTORS, WORKED_OUT

_FIGURE = "0.00E+00"
_LABELS = {column.key: column.label for column in COLUMNS}
# Each column, and whether it is there even when empty.
_COLUMNS = {
    "scenario": (Column(_LABELS["scenario"], 34), True),
    "node": (Column(_LABELS["node"], 22), False),
    "cause": (Column(_LABELS["cause"], 32), True),
    "tag": (Column(_LABELS["tag"], 11), False),
    "frequency": (Column("Frequency (/yr)", 11, _FIGURE), True),
    "layer_name": (Column(_LABELS["layer_name"], 26), True),
    "layer": (Column(_LABELS["layer"], 10), True),
    **{key: (Column(_LABELS[key], 16), False) for key in ("layer_kind", "layer_state", "layer_items")},
    "modifier_name": (Column(_LABELS["modifier_name"], 18), True),
    "modifier": (Column(_LABELS["modifier"], 10), True),
    **{key: (Column(_LABELS[key], 13), False) for key in ("modifier_kind", "modifier_receptor")},
    **{f"severity_{name}": (Column(_LABELS[f"severity_{name}"], 12), False) for name in RECEPTORS},
    **{
        f"tolerable_{name}": (Column(f"{_LABELS[f'tolerable_{name}']} (/yr)", 13, _FIGURE), False) for name in RECEPTORS
    },
    **{key: (Column(_LABELS[key], 14), False) for key in ("fuzzy_severity", "function")},
    "ends_in": (Column(_LABELS["ends_in"], 24), False),
    "rrf": (Column(WORKED_OUT[0], 12, _FIGURE), True),
    "band": (Column(WORKED_OUT[1], 13), True),
    "notes": (Column(_LABELS["notes"], 30), False),
}


def lopa_sheet(study: Study) -> Sheet:
    data = load(study.plant, StoredScenario.objects.filter(study=study))
    stored = {str(row.pk): row for row in StoredScenario.objects.filter(study=study).select_related("node")}
    lines = [line for each in data.scenarios if each.id in stored for line in _lines(each, stored[each.id], data)]
    _tell_scenarios_apart(lines)
    used = {key for line in lines for key, value in line.items() if value not in (None, "")}
    keys = [key for key, (_, always) in _COLUMNS.items() if always or key in used]
    titles = [
        f"LOPA: {study.name}",
        f"{study.plant.name} · exported on {study.plant.today()} · figures as in use that day",
    ]
    return Sheet(
        "LOPA", [_COLUMNS[key][0] for key in keys], [[line.get(key) for key in keys] for line in lines], titles
    )


def _tell_scenarios_apart(lines: list[dict[str, Any]]) -> None:
    """Neighbours with one title would be read as one scenario, and their causes added up."""
    firsts = (line for line in lines if "scenario" in line)
    for _, alike in groupby(firsts, key=lambda line: (line["scenario"].strip(), line["node"])):
        for number, line in enumerate(list(alike)[1:], 2):
            line["scenario"] += f" ({number})"


def _lines(scenario: Scenario, stored: StoredScenario, data: LopaData) -> Iterator[dict[str, Any]]:
    result, function = assess(scenario, data.boundary), data.functions.get(scenario.function or "")
    first: dict[str, Any] = {"scenario": scenario.title or "Unnamed", "node": stored.node, "notes": stored.notes}
    first |= {"rrf": result.rrf, "band": result.band, "fuzzy_severity": stored.fuzzy_severity}
    first |= {"function": function.name if function else "", "ends_in": scenario.event}
    for receptor in scenario.receptors:
        first[f"severity_{receptor.name}"] = getattr(stored, f"severity_{receptor.name}")
        first[f"tolerable_{receptor.name}"] = receptor.tolerable_per_year
    for cause in scenario.causes:
        first |= {
            "cause": cause.text or "Unnamed",
            "frequency": cause.frequency_per_year,
            "tag": cause.tag and cause.tag.name,
        }
        modifiers = [modifier for modifier in scenario.modifiers if modifier.cause in (None, cause.id)]
        for layer, modifier in list(zip_longest(cause.layers, modifiers)) or [(None, None)]:
            line, first = first, {}
            if layer:
                line |= {"layer_name": layer.name, "layer": layer.pfd, "layer_kind": LAYER_KINDS[layer.kind].label}
                line |= {"layer_state": layer.state, "layer_items": ", ".join(tag.name for tag in layer.tags)}
            if modifier:
                line |= {"modifier_name": modifier.name, "modifier": modifier.value}
                line |= {"modifier_kind": MODIFIER_KINDS[modifier.kind], "modifier_receptor": modifier.receptor}
            yield line
    if first:
        yield first
