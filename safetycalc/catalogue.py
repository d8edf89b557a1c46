"""The calculations that take and give JSON, by their public names."""

import math
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, get_type_hints

from pydantic import ValidationError

from safetycalc.base import FieldError, Input, Result, errors_by_field, to_json

# Named, not imported: a LOPA should not wait for pymoo and SciPy to load.
KINDS = {
    "lopa": "safetycalc.lopa:required_risk_reduction",
    "fuzzy-lopa": "safetycalc.fuzzy:fuzzy_rating",
    "demand-rate": "safetycalc.demand:tolerable_failure_rate",
    "failure-rate": "safetycalc.reliability:failure_rate",
    "control-chart": "safetycalc.control_chart:control_chart",
    "sif": "safetycalc.sif:assess_function",
    "optimise": "safetycalc.optimise:optimise",
    "rbi": "safetycalc.rbi:assess_part",
}

_OUT_OF_RANGE = {"input": ["These numbers are too large or too small to calculate with. Check their units."]}


@dataclass(frozen=True)
class Calculation:
    function: Callable[..., Result]
    input_type: type[Input]
    result_type: type[Result]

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
    function = pkgutil.resolve_name(KINDS[kind])
    hints = get_type_hints(function)
    return Calculation(function, next(iter(hints.values())), hints["return"])


def _is_finite(value: object) -> bool:
    if isinstance(value, dict):
        return all(map(_is_finite, value.values()))
    if isinstance(value, list):
        return all(map(_is_finite, value))
    return not isinstance(value, float) or math.isfinite(value)
