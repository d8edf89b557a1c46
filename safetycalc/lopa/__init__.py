"""Layer of protection analysis: how much more protection a hazard needs, and which credits to doubt."""

from safetycalc.lopa.calculation import CauseCase, LopaCase, LopaResult, required_risk_reduction
from safetycalc.lopa.checks import CHECKS, Finding, findings
from safetycalc.lopa.data import (
    INCOMPLETE,
    Cause,
    Function,
    HazopRow,
    Layer,
    LopaData,
    Modifier,
    Receptor,
    Record,
    Scenario,
    Tag,
)
from safetycalc.lopa.functions import Claim, Share, Target, claims, demand_case, explain_target, target_of, targets
from safetycalc.lopa.kinds import (
    CAUSE_KINDS,
    LAYER_KINDS,
    MODIFIER_KINDS,
    guess_cause_kind,
    guess_layer_kind,
    guess_modifier_kind,
)
from safetycalc.lopa.library import DEFAULT_LIBRARY
from safetycalc.lopa.register import Reliance, reliance
from safetycalc.lopa.scenario import Assessment, assess, explain

__all__ = [
    "CAUSE_KINDS",
    "CHECKS",
    "DEFAULT_LIBRARY",
    "INCOMPLETE",
    "LAYER_KINDS",
    "MODIFIER_KINDS",
    "Assessment",
    "Cause",
    "CauseCase",
    "Claim",
    "Finding",
    "Function",
    "HazopRow",
    "Layer",
    "LopaCase",
    "LopaData",
    "LopaResult",
    "Modifier",
    "Receptor",
    "Record",
    "Reliance",
    "Scenario",
    "Share",
    "Tag",
    "Target",
    "assess",
    "claims",
    "demand_case",
    "explain",
    "explain_target",
    "findings",
    "guess_cause_kind",
    "guess_layer_kind",
    "guess_modifier_kind",
    "reliance",
    "required_risk_reduction",
    "target_of",
    "targets",
]
