"""SIL verification: what a safety instrumented function achieves, and whether that is enough."""

from safetycalc.sif.assess import FunctionResult, assess_function
from safetycalc.sif.inputs import Channel, FunctionCase, Subsystem

__all__ = ["Channel", "FunctionCase", "FunctionResult", "Subsystem", "assess_function"]
