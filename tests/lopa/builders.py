"""Short ways to write a scenario as plain data."""

from itertools import count

from safetycalc.lopa.data import Cause, Layer, Modifier, Receptor, Scenario, Tag
from safetycalc.lopa.kinds import LAYER_KINDS

_ids = count()


def tag(name, loop=""):
    return Tag(name, name, name.replace("-", "").upper(), loop)


def layer(kind, pfd, name="", **fields):
    fields.setdefault("acts_before", LAYER_KINDS[kind].acts_before)
    return Layer(fields.pop("id", f"layer-{next(_ids)}"), name or kind, kind, pfd, **fields)


def cause(frequency, *layers, **fields):
    fields.setdefault("assumed_per_year", frequency)
    return Cause(fields.pop("id", f"cause-{next(_ids)}"), fields.pop("text", "It fails"), frequency, layers, **fields)


def modifier(kind, value, **fields):
    return Modifier(f"modifier-{next(_ids)}", kind, kind, value, **fields)


def scenario(*causes, tolerable=1e-5, modifiers=(), **fields):
    by_receptor = tolerable if isinstance(tolerable, dict) else {"people": tolerable}
    receptors = tuple(Receptor(name, value) for name, value in by_receptor.items())
    return Scenario(
        fields.pop("id", f"scenario-{next(_ids)}"), "Drum bursts", receptors, causes, tuple(modifiers), **fields
    )
