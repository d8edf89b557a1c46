from apps.sis.models.assemblies import Assembly, AssemblyPart
from apps.sis.models.design import COVERAGES, MODEL_FIELDS, Channel, ChannelPart, GroupVote, Subsystem

__all__ = [
    "COVERAGES",
    "MODEL_FIELDS",
    "Assembly",
    "AssemblyPart",
    "Channel",
    "ChannelPart",
    "GroupVote",
    "Subsystem",
]
