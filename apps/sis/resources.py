from collections.abc import Mapping, Sequence
from typing import Any

from rest_framework import serializers

from apps.core.models import Plant
from apps.core.resource import Resource, register
from apps.plants.models import DeviceModel, GeneralRequirements, SafetyFunction
from apps.plants.models.devices import COSTS, RATES
from apps.sis.models import (
    COVERAGES,
    MODEL_FIELDS,
    Assembly,
    AssemblyPart,
    Channel,
    ChannelPart,
    DeviceRequirement,
    GroupVote,
    Subsystem,
)
from apps.sis.procedures import resources as _procedures  # noqa: F401
from apps.sis.srs.data import GENERAL, REQUIREMENTS, SETTING_FIELDS
from apps.sis.typicals.api import CopyAction


@register
class DeviceModels(Resource):
    """The device catalogue. The four rates are in `rate_unit`, and `rates_per_h` gives them per hour."""

    model = DeviceModel
    type = "device_model"
    route = "device-models"
    fields = (
        *("name", "role", "manufacturer", "device_type", "rate_unit", "systematic_capability", *RATES, "source"),
        *("prior_use_sil", *COSTS, "prior_use_claim", "response_time_s", "notes"),
    )
    filters = {"role": "role"}
    search = ("name", "manufacturer")
    computed = {
        "rates_per_h": serializers.DictField(child=serializers.FloatField(allow_null=True), read_only=True),
        "warnings": serializers.ListField(child=serializers.CharField(), read_only=True),
    }

    def compute(self, plant: Plant, rows: Sequence[DeviceModel]) -> list[Mapping[str, Any]]:
        return [{"rates_per_h": row.rates_per_h, "warnings": row.doubts} for row in rows]


@register
class SafetyFunctions(Resource):
    """Safety instrumented functions. Their figures and verdicts are under `verifications/`."""

    model = SafetyFunction
    type = "safety_function"
    route = "safety-functions"
    fields = (
        *("name", "state", "node", "commissioned", "description"),
        *("target_sil", "required_pfd", "high_demand", "required_pfh", "items", "logic_solver", *REQUIREMENTS),
        "side_by_side",
    )
    not_in_form = ("high_demand", "required_pfh", "items", "logic_solver", *REQUIREMENTS, "side_by_side")
    filters = {"state": "state"}
    search = ("name", "description")
    alike = ("name",)
    views = CopyAction


@register
class Subsystems(Resource):
    """A SIF's votes over channels: in series, or groups of a `group_vote`. It needs at least one of each role."""

    model = Subsystem
    type = "subsystem"
    route = "subsystems"
    fields = (
        *("function", "role", "name", "position", "vote", "test_interval_h"),
        *(*MODEL_FIELDS, "trip_point", "commissioned", "group_vote", "coverage_reason", "detected_fault_trips"),
    )
    fixed = ("function",)
    filters = {"role": "role"}


@register
class Channels(Resource):
    """The channels of a subsystem: as many as its vote has, or one that stands for them all.

    A channel is its own first part. Any others are its `channel-parts/`.
    """

    model = Channel
    type = "channel"
    route = "channels"
    fields = ("subsystem", "position", "item", "device", *COVERAGES)
    fixed = ("subsystem",)
    filters = {"function": "subsystem__function"}


@register
class ChannelParts(Resource):
    """The further devices of a channel, such as the actuator and the valve after a solenoid."""

    model = ChannelPart
    type = "channel_part"
    route = "channel-parts"
    fields = ("channel", "position", "item", "device", *COVERAGES)
    fixed = ("channel",)
    filters = {"function": "channel__subsystem__function", "subsystem": "channel__subsystem"}


@register
class GroupVotes(Resource):
    """Votes over the subsystems that name them as their `group_vote`. Deleting one deletes those too."""

    model = GroupVote
    type = "group_vote"
    route = "group-votes"
    fields = ("function", "role", "name", "vote", "beta", "mission_h", "mttr_h")
    fixed = ("function", "role")
    filters = {"role": "role"}


@register
class Assemblies(Resource):
    """Saved chains, such as a valve with its actuator and solenoid. A design takes a copy of the parts."""

    model = Assembly
    type = "assembly"
    route = "assemblies"
    fields = ("name", "role", "notes")
    filters = {"role": "role"}
    search = ("name",)
    alike = ("name",)


@register
class AssemblyParts(Resource):
    """The devices of an assembly, in the order of the signal."""

    model = AssemblyPart
    type = "assembly_part"
    route = "assembly-parts"
    fields = ("assembly", "position", "device", *COVERAGES)
    fixed = ("assembly",)


@register
class General(Resource):
    """What the SRS of every SIF says, unless the SIF fills in the same field itself. A plant has at most one."""

    model = GeneralRequirements
    type = "general_requirements"
    route = "general-requirements"
    fields = GENERAL
    actions = frozenset({"create", "update"})


@register
class DeviceRequirements(Resource):
    """Trip points, ranges, actions and response times: for all channels of a `subsystem`, or for one `item`."""

    model = DeviceRequirement
    type = "device_requirement"
    route = "device-requirements"
    fields = ("function", "subsystem", "item", *SETTING_FIELDS)
    fixed = ("function", "subsystem", "item")
    actions = frozenset({"create", "update"})
