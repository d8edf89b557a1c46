"""When two layers of the register are one IPL of the plant."""

import re
from collections import defaultdict
from collections.abc import Iterable

from safetycalc.lopa.data import Layer
from safetycalc.lopa.kinds import LAYER_KINDS
from safetycalc.lopa.naming import mentions, without_tags
from safetycalc.tags import guess_kind

Identity = tuple[str, ...]

# Words that a tag and its column say already. Any other, such as “high” or “low”, tells two layers apart.
_SAID_ALREADY = frozenset(
    re.findall(
        r"\w+",
        "a an and the with on of in at by bpcs dcs control controller loop alarm operator response valve trip "
        "level pressure temperature flow",
    )
)


def identity(name: str, kind: str, linked: Iterable[str] = (), function: str | None = None) -> Identity | None:
    """What a layer is, from its name or else the keys of its linked tags. None if nothing says which one it is.

    Two drums may each have a “High level alarm”, so words alone never make two layers one.

    >>> identity("psv 101", "relief") == identity("Relief valve PSV-101 on V-1", "other")
    True
    >>> identity("LT-1 high alarm", "alarm") == identity("LT-1 low alarm", "alarm"), identity("Bund", "bund")
    (False, None)
    """
    if function:
        return "function", function
    keys = sorted({each.key for each in mentions(name)} or set(linked))
    if not keys:
        return None
    family = LAYER_KINDS[kind].family
    if family in ("relief", "other") and (devices := [key for key in keys if guess_kind(key) == "relief"]):
        return "relief", *devices
    words = set(re.findall(r"[^\W_]+", without_tags(name).casefold())) - _SAID_ALREADY
    return family, *keys, "", *sorted(words)


def identity_of(layer: Layer) -> Identity | None:
    return identity(layer.name, layer.kind, (tag.key for tag in layer.tags), layer.function)


def twin_groups(layers: Iterable[Layer]) -> list[list[Layer]]:
    """Each set of layers that are one IPL. A proposed replacement is no twin of the device that is installed."""
    groups: dict[tuple[Identity, str], dict[str, Layer]] = defaultdict(dict)
    for layer in layers:
        if found := identity_of(layer):
            groups[found, layer.state].setdefault(layer.id, layer)
    return [list(group.values()) for group in groups.values() if len(group) > 1]
