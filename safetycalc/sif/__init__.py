"""SIL verification: what a safety instrumented function achieves, and whether that is enough."""

from safetycalc.sif.annex_b import annex_b_pfd
from safetycalc.sif.architecture import (
    required_fault_tolerance,
    safe_failure_fraction,
    sil_by_iec_61511,
    sil_by_route_1h,
)
from safetycalc.sif.assess import FunctionResult, SubsystemResult, assess_function
from safetycalc.sif.inputs import VOTES, Channel, FailureModel, FunctionCase, Subsystem, Vote, VoteText
from safetycalc.sif.intervals import LongestInterval, longest_interval
from safetycalc.sif.kernel import Figures, Rates, in_series, subsystem_figures
from safetycalc.sif.saw_tooth import saw_tooth
from safetycalc.sif.verdict import Check, Device, Group, Target, Verdict, Verification, VerificationCase, verify

__all__ = [
    "VOTES",
    "Channel",
    "Check",
    "Device",
    "FailureModel",
    "Figures",
    "FunctionCase",
    "FunctionResult",
    "Group",
    "LongestInterval",
    "Rates",
    "Subsystem",
    "SubsystemResult",
    "Target",
    "Verdict",
    "Verification",
    "VerificationCase",
    "Vote",
    "VoteText",
    "annex_b_pfd",
    "assess_function",
    "in_series",
    "longest_interval",
    "required_fault_tolerance",
    "safe_failure_fraction",
    "saw_tooth",
    "sil_by_iec_61511",
    "sil_by_route_1h",
    "subsystem_figures",
    "verify",
]
