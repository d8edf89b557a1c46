"""When to inspect vessels and piping, by their risk: API RP 581 (2008) at level 1, with API 510.

Everything is in SI. `assess_part` explains one part; `assessment.assess_parts` runs the same formulas on many at once.
"""

from safetycalc.rbi.explain import PartResult, assess_part
from safetycalc.rbi.inputs import PartCase

__all__ = ["PartCase", "PartResult", "assess_part"]
