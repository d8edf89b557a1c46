"""The live picture of a plant: its approved barriers and hazards, as today's records leave them.

`structure` reads approved studies, `conditions` and `outages` apply the records, and `picture` adds up the risk.
None of them queries the database: that is `reading` and `records`.
"""

from apps.barriers.live.conditions import STATES, Facts, Reason
from apps.barriers.live.outages import Outage, Spell
from apps.barriers.live.picture import Barrier, Hazard, Picture, draw
from apps.barriers.live.reading import picture_at, picture_of, picture_of_draft, read_facts
from apps.barriers.live.structure import Fault, Source, Structure, source_of, structure_of

__all__ = [
    "STATES",
    "Barrier",
    "Facts",
    "Fault",
    "Hazard",
    "Outage",
    "Picture",
    "Reason",
    "Source",
    "Spell",
    "Structure",
    "draw",
    "picture_at",
    "picture_of",
    "picture_of_draft",
    "read_facts",
    "source_of",
    "structure_of",
]
