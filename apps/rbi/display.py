"""Figures in a person's units, and the words and colours that pages, exports and reports share."""

import re
from dataclasses import dataclass, replace
from typing import Any

from apps.core.numbers import format_input, format_number
from apps.rbi.register import Record
from apps.rbi.units import BY_SI_LABEL, LENGTH, quantity_of
from safetycalc.base import Step, Term
from safetycalc.rbi.screening import MECHANISMS

LEVEL_COLOURS = {"low": "#b7e1c0", "medium": "#fbe99a", "medium-high": "#f7bd7f", "high": "#ee8f86"}
LEVEL_LETTERS = {"low": "L", "medium": "M", "medium-high": "MH", "high": "H"}

_NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?"
_SI_LABELS = "|".join(map(re.escape, sorted(BY_SI_LABEL, key=len, reverse=True)))
_IN_SI = re.compile(rf"“[^”]*”|(?<![\w.])(?:({_NUMBER}) and )?({_NUMBER}) ({_SI_LABELS})(?![\w/])")


@dataclass(frozen=True)
class Units:
    """A person's system, `si` or `us`. A field's name says what it measures."""

    system: str = "si"

    def label(self, field: str) -> str:
        quantity = quantity_of(field)
        return quantity.unit(self.system).label if quantity else ""

    def heading(self, label: str, field: str) -> str:
        return f"{label} ({unit})" if (unit := self.label(field)) else label

    def value(self, field: str, si: Any) -> Any:
        quantity = quantity_of(field)
        return quantity.from_si(si, quantity.unit(self.system)) if quantity and si is not None else si

    def typed(self, field: str, si: float) -> str:
        """An entered figure, without the long tail that converting it leaves."""
        return format_input(float(f"{round(self.value(field, si), 12):.7g}"))

    def shown(self, field: str, si: float) -> str:
        """An entered figure to read, not to edit: 110 °F is 43.333 °C."""
        return format_number(round(self.value(field, si), 12), 5)

    def entered(self, field: str, si: float) -> str:
        return f"{self.typed(field, si)} {self.label(field)}"

    def number(self, field: str, si: float | None) -> str:
        return format_number(self.value(field, si), 4 if quantity_of(field) is LENGTH else 3)

    def text(self, field: str, si: float | None) -> str:
        return f"{self.number(field, si)} {self.label(field) if si is not None else ''}".strip()

    def worded(self, message: str) -> str:
        """A refusal with its figures in these units. What it quotes stays as it was typed.

        >>> Units("us").worded("“2 mm” must lie between 25.4 and 2,540 mm.")
        '“2 mm” must lie between 1 and 100 in.'
        """

        def convert(found: re.Match[str]) -> str:
            if not found[3]:
                return found[0]
            quantity = BY_SI_LABEL[found[3]]
            values = (quantity.from_si(float(each.replace(",", "")), quantity.us) for each in found.group(1, 2) if each)
            return f"{' and '.join(format_number(value, 4) for value in values)} {quantity.us.label}"

        return _IN_SI.sub(convert, message) if self.system == "us" else message

    def step(self, step: Step) -> Step:
        """The working stays in SI, which its constants assume. Each figure gains its US value beside it."""
        if self.system == "si":
            return step
        terms = tuple(
            replace(term, source=", ".join(filter(None, (self._us(term), term.source)))) for term in step.terms
        )
        return replace(step, unit=f"{step.unit} ({us})" if (us := self._us(step)) else step.unit, terms=terms)

    @staticmethod
    def _us(figure: Step | Term) -> str:
        quantity = BY_SI_LABEL.get(figure.unit)
        if quantity is None or not isinstance(figure.value, float | int):
            return ""
        return f"{format_number(quantity.from_si(figure.value, quantity.us), 4)} {quantity.us.label}"


def title_of(result: Record) -> str:
    return f"{result['tag']} {result['name']}"


def at_location(result: Record) -> str:
    """To follow a reading in a sentence. The results of an early revision have no location."""
    return f" at location {place}" if (place := result.get("location")) else ""


def figure_of(result: Record, field: str, units: Units) -> str:
    value = result[field]
    if field == "remaining_life_years" and value is None and result["thickness_now_mm"] is not None:
        return "no loss"
    return value if isinstance(value, str) else units.number(field, value)


def category_of(result: Record) -> str:
    if result["status"] == "unassessed":
        return "not assessed"
    at_least = "at least " if result["status"] == "incomplete" else ""
    return f"{at_least}{result['category']} ({result['level']})"


def grade_of(result: Record) -> str:
    """Of the next inspection."""
    first = result["plan"]["inspections"][0]
    if not result["plan"]["meets_target"]:
        return "A, and not enough"
    return "Routine" if first["routine"] else first["grade"]


def mechanisms_of(result: Record) -> str:
    return ", ".join(MECHANISMS[key].name for key in result["inspect_for"])


def needs_of(result: Record) -> str:
    return ", ".join(result["needs"])
