"""Layer of protection analysis: how much more protection a hazard needs, and which credits to doubt."""

from safetycalc.lopa.calculation import CauseCase, LopaCase, LopaResult, required_risk_reduction

__all__ = ["CauseCase", "LopaCase", "LopaResult", "required_risk_reduction"]
