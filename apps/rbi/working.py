"""A part's sixty or so steps, cut into the runs that a reader looks for."""

from collections.abc import Sequence
from typing import Any

from safetycalc.rbi.consequence import HOLES
from safetycalc.rbi.steps import OF_2016

_WALL = ("Required thickness", "Corrosion rate", "Thickness now", "Remaining life")
_LIKELIHOOD = ("Screening", "Art", "Probability of failure")
_RISK = ("Risk", "Category", "Interval", "Inspection", "External inspection")

# For each figure, the chapter that explains it and the last of its steps that matters.
_BEHIND = {
    "required_mm": ("Wall", "Required thickness"),
    "rate_mm_per_year": ("Wall", "Corrosion rate"),
    "thickness_now_mm": ("Wall", "Thickness now"),
    "remaining_life_years": ("Wall", "Remaining life"),
    "damage_factor": ("Probability", "Damage factor"),
    "pof_per_year": ("Probability", "Probability of failure"),
    "consequence_area_m2": ("Consequence over all holes", "Consequence area"),
    "risk_m2_per_year": ("Risk and plan", "Category"),
    "due_on": ("Risk and plan", "Inspection due"),
    "external_due_on": ("Risk and plan", "External inspection"),
}


def _label(step: Any) -> str:
    return step["label"] if isinstance(step, dict) else step.label


def _chapter(label: str) -> str:
    if label.startswith(_WALL):
        return "Wall"
    if label in _LIKELIHOOD or label.endswith((" factor", OF_2016)):
        return "Probability"
    if (hole := label.rpartition(", ")[2]) in HOLES:
        return f"Consequence of a {hole}"
    return "Risk and plan" if label.startswith(_RISK) else "Consequence over all holes"


def chapters_of(steps: Sequence[Any]) -> list[tuple[str, list[Any]]]:
    """Steps, or their JSON, under headings and in their own order."""
    chapters: dict[str, list[Any]] = {}
    for step in steps:
        chapters.setdefault(_chapter(_label(step)), []).append(step)
    return list(chapters.items())


def steps_behind(figure: str, steps: Sequence[Any]) -> list[Any]:
    """The steps that lead to one figure of a result; all of them for any other name."""
    if figure not in _BEHIND:
        return list(steps)
    title, last = _BEHIND[figure]
    chapter = dict(chapters_of(steps)).get(title, [])
    end = max((at for at, step in enumerate(chapter, 1) if _label(step).startswith(last)), default=len(chapter))
    return chapter[:end]
