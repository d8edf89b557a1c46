"""The columns of a LOPA sheet."""

import re
from collections.abc import Sequence
from itertools import pairwise

from apps.exchange.reader import Column, Heading, Mapping
from apps.exchange.reader.columns import SKIP, words_of
from safetycalc.lopa.kinds import guess_layer_kind, guess_modifier_kind

RECEPTORS = ("people", "environment", "asset")
WORKED_OUT = ("RRF (calculated)", "Band (calculated)")
PER_YEAR = {"/year": 1, "/month": 12, "/week": 365 / 7, "/day": 365, "/h": 8760}
_TOLERABLE = [
    *("tolerable", "tmel", "tef", "target frequency", "tolerable risk", "tolerable event frequency", "risk target"),
    *("target mitigated event likelihood", "risk tolerance criteria", "risk tolerance", "acceptable frequency"),
    *("tolerable per year", "tolerable frequency people", "tmel safety"),
]
_FREQUENCY = [
    *("initiating event frequency", "initiating cause frequency", "initiating frequency", "cause frequency", "ief"),
    *("initiation likelihood", "initiating likelihood", "ie frequency", "freq", "frequency per year", "likelihood"),
]

COLUMNS = (
    Column(
        "scenario",
        "Scenario",
        ["scenario title", "scenario name", "impact event", "hazardous event", "consequence", "hazard", "title"],
        required=True,
    ),
    Column("node", "Node", ["study node", "node name"]),
    Column("cause", "Initiating cause", ["cause", "initiating event", "ie", "initiator", "threat"], required=True),
    Column(
        "tag", "Tag", ["cause tag", "tag no", "tag number", "failing tag"], help="The item whose failure is the cause."
    ),
    Column("frequency", "Frequency", _FREQUENCY, required=True, units=PER_YEAR),
    Column("layer", "Layer PFD", ["pfd", "ipl pfd"], many=True, units={"%": 0.01}, help="Named by its heading."),
    Column("layer_name", "Layer name", many=True, help="Names the layer whose PFD is in the next column."),
    Column("layer_kind", "Layer kind", help="In a sheet with a line for each layer."),
    Column("layer_state", "Layer state", help="Installed, proposed or removed."),
    Column("layer_items", "Layer tags", ["ipl tag"]),
    Column("modifier_kind", "Modifier kind"),
    Column("modifier_receptor", "Modifier receptor", help="People, environment or asset."),
    Column("modifier", "Modifier", many=True, units={"%": 0.01}, help="A probability, named by its heading."),
    Column("modifier_name", "Modifier name", many=True, help="Names the modifier in the next column."),
    Column("tolerable_people", "Tolerable frequency", _TOLERABLE, units=PER_YEAR),
    Column("tolerable_environment", "Environment tolerable frequency", ["tmel environment"], units=PER_YEAR),
    Column("tolerable_asset", "Asset tolerable frequency", ["tmel asset"], units=PER_YEAR),
    Column("severity_people", "Severity", ["severity level", "s", "consequence severity", "consequence category"]),
    Column("severity_environment", "Environment severity"),
    Column("severity_asset", "Asset severity"),
    Column("fuzzy_severity", "Fuzzy severity"),
    Column("function", "Function being sized", ["sized function"], help="The name of one of the plant's functions."),
    Column("notes", "Notes", ["comment", "remark"]),
)

# A figure that the sheet has worked out must never be credited as a layer.
_RESULT = re.compile(
    r"\b(required|needed|target|total|overall|combined|product|mitigated|unmitigated|intermediate|residual|result"
    r"|achieved|rrf|sil|mel|gap|ratio|integrity|frequency|likelihood|credit|interval|cost|count)\b"
)
_LAYER = re.compile(r"\b(ipl\d*|pfd(avg)?|layer|protection|protective|safeguard|barrier)\b")
_FIGURE = frozenset(["pfd", "pfdavg", "probability", "prob", "value", "factor", "p"])


def guess_credits(headings: Sequence[Heading], mapping: Mapping) -> Mapping:
    """Adds layers and modifiers. A heading that does not say it is one earns no credit until the user says so."""
    mapping = mapping | {heading.index: SKIP for heading in headings if heading.text in WORKED_OUT}
    for heading in headings:
        if heading.text and heading.index not in mapping and (key := _credit(heading)):
            mapping[heading.index] = key
    for left, right in pairwise(headings):
        key, words = mapping.get(left.index), set(words_of(right.name))
        is_figure = words & _FIGURE and words <= _FIGURE | set(words_of(left.name))
        if (
            key in ("layer", "modifier")
            and f"{key}_name" != mapping.get(left.index - 1)
            and is_figure
            and not _FIGURE.intersection(words_of(left.text))
        ):
            mapping[left.index], mapping[right.index] = f"{key}_name", key
    return mapping


def name_of(heading: Heading) -> str:
    """What a column of figures credits: "BPCS" from "BPCS (PFD)", and from "PFD" under "BPCS"."""
    name = heading.name if heading.unit.lower() in ("pfd", "%", "-", "probability") else heading.text
    if heading.group and set(words_of(name)) <= _FIGURE:
        return heading.group
    return re.sub(r"^PFD (of )?|[ ,_-]+PFD$", "", name, flags=re.IGNORECASE)


def _credit(heading: Heading) -> str | None:
    own, group = " ".join(words_of(heading.text)), " ".join(words_of(heading.group))
    if _RESULT.search(own) or "/" in heading.unit or own in ("tag", "type", "no", "id"):
        return None
    if guess_modifier_kind(heading.text):
        return "modifier"
    if guess_layer_kind(heading.text) != "other" or _LAYER.search(own):
        return "layer"
    if guess_modifier_kind(heading.group):
        return "modifier"
    is_named_by_group = set(own.split()) <= {"description", "name"} and guess_layer_kind(heading.group) != "other"
    return "layer" if _LAYER.search(group) or is_named_by_group else None
