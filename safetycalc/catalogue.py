"""The calculations that take and give JSON, by their public names."""

import math
import pkgutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from inspect import signature
from itertools import chain
from typing import Any, get_type_hints

from pydantic import ValidationError

from safetycalc.base import FieldError, Input, Result, errors_by_field, to_json

# More work than this is no longer done while a client waits.
LONG_S = 10


@dataclass(frozen=True)
class Entry:
    """Functions are named, not imported: a LOPA should not wait for pymoo and SciPy to load.

    The seconds are those of one ordinary core: for each input, for each JSON value in it, and what `work` adds for a
    valid one. Where the input has gained shapes, `first_input` is the type that it was, which the API's schema keeps.
    """

    function: str
    each_s: float = 1e-4
    value_s: float = 1.5e-5
    work: str = ""
    first_input: str = ""


KINDS = {
    "lopa": Entry("safetycalc.lopa:required_risk_reduction"),
    "fuzzy-lopa": Entry("safetycalc.fuzzy:fuzzy_rating"),
    "demand-rate": Entry("safetycalc.demand:tolerable_failure_rate"),
    "failure-rate": Entry("safetycalc.reliability:failure_rate", 2e-4, 2e-6),
    "control-chart": Entry("safetycalc.control_chart:control_chart", 2e-4, 4e-6),
    "sif": Entry(
        "safetycalc.sif:assess_function",
        2e-4,
        work="safetycalc.sif.work:work_s",
        first_input="safetycalc.sif.inputs:PlainFunctionCase",
    ),
    "optimise": Entry("safetycalc.optimise:optimise", 0, 2e-6, "safetycalc.optimise.problem:work_s"),
    "layer": Entry("safetycalc.layer:live_pfd", 2e-4),
    "residual-risk": Entry("safetycalc.residual:residual_risk", 1e-3, 2e-6, "safetycalc.residual.inputs:work_s"),
    "rbi": Entry("safetycalc.rbi:assess_part", 0.02),
    "thinning": Entry("safetycalc.rbi:thinning_factor", 4e-4),
}

_OUT_OF_RANGE = {"input": ["These numbers are too large or too small to calculate with. Check their units."]}


@dataclass(frozen=True)
class Calculation:
    function: Callable[..., Result]
    input_type: type[Input]
    result_type: type[Result]
    entry: Entry

    def is_long(self, items: list[Any]) -> bool:
        """Whether these inputs together are too much work for a request.

        An input that had to be validated to tell is replaced by its validated form, which `answer` takes as it is.
        """
        seconds = len(items) * self.entry.each_s + _values_in(items) * self.entry.value_s
        work = pkgutil.resolve_name(self.entry.work) if self.entry.work else None
        for index, item in enumerate(items):
            if work is None or seconds > LONG_S:
                break
            with suppress(ValidationError, FieldError, ArithmeticError):
                items[index] = self.input_type.model_validate(item)
                seconds += work(items[index])
        return seconds > LONG_S

    @property
    def input_shapes(self) -> list[type[Input]]:
        return [*([pkgutil.resolve_name(self.entry.first_input)] if self.entry.first_input else []), self.input_type]

    @property
    def reports_progress(self) -> bool:
        return "watch" in signature(self.function).parameters

    def answer(self, item: object, **options: Any) -> dict[str, Any]:
        """The result for one JSON object, or `{"errors": ...}` in its place. The options go to the function."""
        try:
            result: dict[str, Any] = to_json(self.function(self.input_type.model_validate(item), **options))
        except (ValidationError, FieldError) as error:
            return {"errors": errors_by_field(error)}
        except ArithmeticError:
            return {"errors": _OUT_OF_RANGE}
        return result if _is_finite(result) else {"errors": _OUT_OF_RANGE}


@cache
def calculation(kind: str) -> Calculation:
    """The calculation with this name. Its types are those of the function's first argument and of its result."""
    function = pkgutil.resolve_name(KINDS[kind].function)
    hints = get_type_hints(function)
    return Calculation(function, next(iter(hints.values())), hints["return"], KINDS[kind])


def _values_in(items: list[Any]) -> int:
    count, level = 0, items
    while level:
        count += len(level)
        holders = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level = list(chain.from_iterable(holders))
    return count


def _is_finite(value: object) -> bool:
    if isinstance(value, dict):
        return all(map(_is_finite, value.values()))
    if isinstance(value, list):
        return all(map(_is_finite, value))
    return not isinstance(value, float) or math.isfinite(value)
