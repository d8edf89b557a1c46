from apps.sis.models.assemblies import Assembly, AssemblyPart
from apps.sis.models.design import COVERAGES, MODEL_FIELDS, Channel, ChannelPart, GroupVote, Subsystem
from apps.sis.models.procedures import (
    ENTRY_FIELDS,
    STEP_FIELDS,
    Procedure,
    ProcedureKind,
    ProcedureStep,
    ProofLine,
    ProofSheet,
)
from apps.sis.models.requirements import DeviceRequirement

__all__ = [
    "COVERAGES",
    "ENTRY_FIELDS",
    "MODEL_FIELDS",
    "STEP_FIELDS",
    "Assembly",
    "AssemblyPart",
    "Channel",
    "ChannelPart",
    "DeviceRequirement",
    "GroupVote",
    "Procedure",
    "ProcedureKind",
    "ProcedureStep",
    "ProofLine",
    "ProofSheet",
    "Subsystem",
]
