"""SIS design: the votes, devices and test intervals that meet every target at the least life-cycle cost."""

from safetycalc.optimise.appraisal import Fitted, appraise, breaches, fit
from safetycalc.optimise.problem import (
    PRACTICAL_VOTES,
    Device,
    Economics,
    Function,
    GeneticSettings,
    LogicSolver,
    Problem,
    is_long,
)
from safetycalc.optimise.results import Generation, Obstacle, Optimisation, Plan, Progress, Selection, WhatIf
from safetycalc.optimise.solve import optimise
from safetycalc.optimise.working import cost_steps

__all__ = [
    "PRACTICAL_VOTES",
    "Device",
    "Economics",
    "Fitted",
    "Function",
    "Generation",
    "GeneticSettings",
    "LogicSolver",
    "Obstacle",
    "Optimisation",
    "Plan",
    "Problem",
    "Progress",
    "Selection",
    "WhatIf",
    "appraise",
    "breaches",
    "cost_steps",
    "fit",
    "is_long",
    "optimise",
]
