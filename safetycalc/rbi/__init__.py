"""Risk-based inspection of pressure equipment, after API RP 581 (2008), level 1, and API 510.

Everything is in SI. `assess_part` explains one part; `assess_parts` runs the same formulas on many at once.
"""

from safetycalc.rbi.assessment import Assessed, assess_parts, check_part
from safetycalc.rbi.explain import EDITION, METHOD, PartResult, assess_part, explain_part
from safetycalc.rbi.inputs import Criteria, Part, PartCase
from safetycalc.rbi.readings import Reading, WallHistory, out_of_scale, wall_history
from safetycalc.rbi.screening import MECHANISMS, Service, screen
from safetycalc.rbi.tables import TABLE_NAMES, Tables, standard_tables
from safetycalc.rbi.wall import WallDesign, required_thickness

__all__ = [
    "EDITION",
    "MECHANISMS",
    "METHOD",
    "TABLE_NAMES",
    "Assessed",
    "Criteria",
    "Part",
    "PartCase",
    "PartResult",
    "Reading",
    "Service",
    "Tables",
    "WallDesign",
    "WallHistory",
    "assess_part",
    "assess_parts",
    "check_part",
    "explain_part",
    "out_of_scale",
    "required_thickness",
    "screen",
    "standard_tables",
    "wall_history",
]
