"""Reading requirements into plain data, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from apps.core.models import Plant
from apps.plants.models import DeviceModel, GeneralRequirements, SafetyFunction
from apps.sis.data import GroupData
from apps.sis.models import DeviceRequirement
from apps.sis.srs.data import GENERAL, REQUIREMENTS, SETTING_FIELDS, Setting, SrsData, is_given


class Requirements:
    """Those of the functions whose ids `chosen` gives."""

    def __init__(self, plant: Plant, chosen: QuerySet[SafetyFunction, Any]) -> None:
        general = GeneralRequirements.objects.filter(plant=plant).values(*GENERAL).first() or {}
        self._general = {name: value for name, value in general.items() if is_given(value)}
        timed = DeviceModel.objects.filter(plant=plant).exclude(response_time_s=None)
        self._times = {str(pk): seconds for pk, seconds in timed.values_list("pk", "response_time_s")}
        self._settings: dict[Any, dict[str, Setting]] = defaultdict(dict)
        stored = DeviceRequirement.objects.filter(function__in=chosen)
        for function, subsystem, item, *values in stored.values_list("function", "subsystem", "item", *SETTING_FIELDS):
            self._settings[function][str(subsystem or item)] = Setting(*values)

    def of(self, row: SafetyFunction, groups: Sequence[GroupData]) -> dict[str, Any]:
        """The `requirements` and `srs` of a function with this design."""
        own = {name: getattr(row, name) for name in REQUIREMENTS}
        inherited = {name: value for name, value in self._general.items() if not is_given(own[name])}
        devices = [part.device.id for group in groups for part in group.parts if part.device] if self._times else []
        times = {key: seconds for key in devices if (seconds := self._times.get(key)) is not None}
        srs = SrsData(tuple(inherited), self._settings.get(row.pk, {}), times, row.side_by_side)
        return {"requirements": own | inherited, "srs": srs}
