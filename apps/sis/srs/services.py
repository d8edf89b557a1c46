from collections.abc import Mapping
from typing import Any

from apps.core.writing import Batch
from apps.plants.models import SafetyFunction
from apps.sis.models import DeviceRequirement
from apps.sis.srs.data import SETTING_FIELDS


def copy_requirements(
    batch: Batch, source: SafetyFunction, copy: SafetyFunction, subsystems: Mapping[Any, Any], items: Mapping[Any, Any]
) -> None:
    """For a typical. The mappings give the copy's ids by the source's; what they leave out is not copied."""
    moved = {str(old): new for old, new in (*subsystems.items(), *items.items()) if new}
    rows = {}
    for row in DeviceRequirement.objects.filter(function=source):
        if new := moved.get(str(row.subsystem_id or row.item_id)):
            values = {name: getattr(row, name) for name in SETTING_FIELDS}
            rows[str(new)] = DeviceRequirement(
                function=copy, **{"item_id" if row.item_id else "subsystem_id": new}, **values
            )
    batch.create_many(rows.values())
