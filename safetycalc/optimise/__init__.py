"""SIS design: the votes, devices and test intervals that meet every target at the least life-cycle cost."""

from safetycalc.optimise.problem import Problem
from safetycalc.optimise.results import Optimisation
from safetycalc.optimise.solve import optimise

__all__ = ["Optimisation", "Problem", "optimise"]
