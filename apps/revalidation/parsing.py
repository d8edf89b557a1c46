"""Entries as other systems send them, checked field by field."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, tzinfo
from functools import partial
from typing import Any
from uuid import UUID

from apps.core.models import Plant
from apps.core.wording import folded
from apps.core.writing.validation import LONGEST_TEXT
from apps.maintenance.moments import day_of, in_zone, parse_moment
from apps.maintenance.parsing import Faults, Readers, Sent, parse_fields, read_exact_moment, read_flag, read_text
from apps.plants.models import Node
from apps.revalidation.models import Entry, Incident

REQUIRED = ("external_id", "date")

# What the API gives out is ignored, so that an entry can be sent back as it came.
_GIVEN_OUT = frozenset({"id", "plant", "assessed", "decided", "overdue", "created_at", "updated_at", "deleted"})
_MOST_LISTED = 200


def nodes_by_name(plant: Plant) -> dict[str, list[str]]:
    """The ids of the nodes that each folded name or id stands for."""
    found = defaultdict(list)
    for pk, name in Node.objects.filter(plant=plant).values_list("pk", "name"):
        for key in (folded(name), str(pk)):
            found[key].append(str(pk))
    return dict(found)


def parse_entries(model: type[Entry], plant: Plant, records: Sequence[object], faults: Faults) -> dict[int, Sent]:
    readers: Readers = {
        "external_id": partial(read_text, 200),
        "source": partial(read_text, 100),
        **dict.fromkeys(("text", "assessment"), partial(read_text, LONGEST_TEXT)),
        **dict.fromkeys(("date", "ends_on", "removed_on"), partial(_day, plant.zone)),
        "tags": _tags,
        "nodes": partial(_nodes, nodes_by_name(plant)),
        "tier": _tier,
        **dict.fromkeys(("temporary", "near_miss", "catastrophic", "unforeseen", "withdrawn"), read_flag),
        **dict.fromkeys(("scenario", "consequence"), _id),
        "modified": partial(read_exact_moment, plant.zone),
    }
    own = {"withdrawn", *(field.name for field in model.content_fields())}
    return parse_fields(records, {name: readers[name] for name in readers if name in own}, REQUIRED, _GIVEN_OUT, faults)


def _day(zone: tzinfo, value: Any) -> date | None:
    return None if value is None or value == "" else day_of(in_zone(parse_moment(value), zone))


def _texts(longest: int, value: Any) -> list[str]:
    listed = [] if value is None else [value] if isinstance(value, str) else value
    if not isinstance(listed, list) or len(listed) > _MOST_LISTED:
        raise ValueError(f"This must be a list of up to {_MOST_LISTED} texts.")
    return [text for each in listed if (text := read_text(longest, each))]


def _tags(value: Any) -> list[str]:
    return _texts(80, value.split(",") if isinstance(value, str) else value)


def _nodes(known: Mapping[str, list[str]], value: Any) -> list[str]:
    names = _texts(300, value)
    if unknown := [name for name in names if folded(name) not in known]:
        raise ValueError(f"This plant has no node “{unknown[0]}”. Give a node's name or its id.")
    return list(dict.fromkeys(pk for name in names for pk in known[folded(name)]))


def _tier(value: Any) -> int | None:
    if (text := read_text(100, value)) not in ("", *map(str, Incident.TIERS)):
        raise ValueError("This must be 1, 2, 3 or 4.")
    return int(text) if text else None


def _id(value: Any) -> UUID | None:
    try:
        return None if value is None or value == "" else UUID(str(value))
    except ValueError:
        raise ValueError("This must be an id.") from None
