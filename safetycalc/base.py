"""What all inputs and results have in common."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import PydanticUseDefault, to_jsonable_python

__all__ = ["Caution", "FieldError", "Result", "Step", "Term", "errors_by_field", "to_json"]

HOURS_PER_YEAR = 8760.0

# Strict, so that `true` or "0.1" is refused and never read as a number.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]


def _default_if_null(value: object) -> object:
    if value is None:
        raise PydanticUseDefault
    return value


# For an optional field, where null is another way to leave it out. Never for a missing measurement.
NullIsAbsent = BeforeValidator(_default_if_null)


class Input(BaseModel):
    """A frozen input that refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class FieldError(ValueError):
    """A fault in one field that shows only beside the others. Raise it in a validator or in a calculation."""

    def __init__(self, path: str, message: str) -> None:
        super().__init__(message)
        self.path = path


@dataclass(frozen=True, slots=True)
class Term:
    """One input of a step, and where it came from."""

    name: str
    value: float | str | None
    unit: str = ""
    source: str = ""


@dataclass(frozen=True, slots=True)
class Step:
    """One line of working: what was found, by which formula, from which terms."""

    label: str
    formula: str
    value: float | str | None
    unit: str = ""
    terms: tuple[Term, ...] = ()


@dataclass(frozen=True, slots=True)
class Caution:
    """Something that a reader of the result should know. The code never changes; the message may."""

    code: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """The part of a result that explains it. `method` is a name and a version, such as `lopa/1`."""

    steps: tuple[Step, ...]
    warnings: tuple[Caution, ...] = ()
    method: str


def to_json(value: object) -> Any:
    """An input or a result as plain dicts, lists and numbers."""
    return to_jsonable_python(value)


def errors_by_field(error: ValidationError | FieldError) -> dict[str, list[str]]:
    """The faults of an input, keyed by `path.to.field`."""
    if isinstance(error, FieldError):
        return {error.path: [str(error)]}
    errors: dict[str, list[str]] = {}
    faults = error.errors(include_url=False)
    # A list whose only entry is bad is also reported as too short, which would mislead.
    holders = {fault["loc"][:depth] for fault in faults for depth in range(len(fault["loc"]))}
    for fault in faults:
        if fault["type"] == "too_short" and fault["loc"] in holders:
            continue
        path = [str(part) for part in fault["loc"]]
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, FieldError):
            path.append(cause.path)
        message = str(cause) if isinstance(cause, ValueError) else fault["msg"]
        errors.setdefault(".".join(path) or "input", []).append(message)
    return errors
