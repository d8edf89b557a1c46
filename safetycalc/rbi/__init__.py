"""When to inspect vessels and piping, by their risk: API RP 581 (2008) at level 1, with API 510.

Everything is in SI. `assess_part` explains one part; `assessment.assess_parts` runs the same formulas on many at once.
`thinning_factor` is the 2016 edition's factor for one wall, and `thinning.Thinning` that for many.
"""

from safetycalc.rbi.explain import PartResult, assess_part
from safetycalc.rbi.inputs import PartCase
from safetycalc.rbi.thinning import ThinningCase, ThinningResult, thinning_factor

__all__ = ["PartCase", "PartResult", "ThinningCase", "ThinningResult", "assess_part", "thinning_factor"]
