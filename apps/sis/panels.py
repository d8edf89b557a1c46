"""The SIFs' part of a tag's page."""

from typing import Any

from django.db.models import Q

from apps.core.hooks import Panel
from apps.plants.models import Item
from apps.sis.designs import device_pools, read_functions, stored_parts
from apps.sis.records import Evidence, pools_for
from apps.sis.selectors import functions_of

_MOST_FUNCTIONS = 100


def item_panel(request: Any, item: Item) -> Panel | None:
    """Each place of the tag in a design, with the device model and the λDU that the SIF's live figure uses there."""
    if not (ids := {function for (function,) in stored_parts(item.plant, "subsystem__function", where=Q(item=item))}):
        return None
    functions = read_functions(item.plant, functions_of(item.plant, sorted(ids)[:_MOST_FUNCTIONS]))
    evidence = Evidence.read(item.plant, functions, pools_for(functions, device_pools(item.plant)))
    uses = [
        {"function": function, "group": group, "device": part.device, "rate": records[group.id].rates.get(slot)}
        for function in functions
        for records in [evidence.records_of(function)]
        for group, _, _, slot, part in function.places
        if part.item_id == str(item.pk)
    ]
    own_model = str(item.device_model_id) if item.device_model_id else None
    context = {"uses": uses, "own_model": own_model, "more": max(len(ids) - _MOST_FUNCTIONS, 0)}
    return Panel("sis/parts/item_panel.html", context)
