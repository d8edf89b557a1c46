from apps.rbi.models.equipment import Equipment, InventoryGroup, Part
from apps.rbi.models.policy import Assessment, Policy, ReplacementTable
from apps.rbi.models.records import DamageEntry, Inspection, ThicknessReading
from apps.rbi.models.techniques import Technique

__all__ = [
    "Assessment",
    "DamageEntry",
    "Equipment",
    "Inspection",
    "InventoryGroup",
    "Part",
    "Policy",
    "ReplacementTable",
    "Technique",
    "ThicknessReading",
]
