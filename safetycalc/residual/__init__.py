"""Residual risk: how often each hazard comes about with the protection that it really had, and what a bypass costs.

`residual_risk` answers and explains one whole question. `protection.Protection` is built once for many.
"""

from safetycalc.residual.assess import ResidualResult, residual_risk
from safetycalc.residual.inputs import ResidualCase

__all__ = ["ResidualCase", "ResidualResult", "residual_risk"]
