"""Where a SIF is on the drawings."""

from apps.drawings.hooks import Whereabouts
from apps.plants.models import SafetyFunction
from apps.sis.designs import function_equipment


def of_function(row: object) -> Whereabouts | None:
    if not isinstance(row, SafetyFunction):
        return None
    designed, _ = function_equipment(row.plant).get(str(row.pk), ([], ""))
    return Whereabouts({*row.items, *designed}, row.node_id)
