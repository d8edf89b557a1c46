from apps.sis.models.assemblies import Assembly, AssemblyPart
from apps.sis.models.design import COVERAGES, MODEL_FIELDS, Channel, ChannelPart, GroupVote, Subsystem
from apps.sis.models.requirements import DeviceRequirement

__all__ = [
    "COVERAGES",
    "MODEL_FIELDS",
    "Assembly",
    "AssemblyPart",
    "Channel",
    "ChannelPart",
    "DeviceRequirement",
    "GroupVote",
    "Subsystem",
]
