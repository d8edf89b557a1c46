"""How a procedure stands to today's design and SRS, and bringing it in line without losing what people wrote."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from apps.core.errors import Invalid
from apps.core.models.rows import plain
from apps.core.numbers import format_input
from apps.core.writing import Batch, Edit
from apps.sis.data import FunctionData
from apps.sis.designs import read_functions
from apps.sis.models import STEP_FIELDS, Procedure, ProcedureStep
from apps.sis.procedures.drafting import drafts_of
from apps.sis.selectors import functions_of
from apps.sis.wording import listed

Drafted = Sequence[Mapping[str, Any]]
"""Steps as `Draft.as_json` gives them."""

MOST_STEPS = 2000
_FIELDS = (*STEP_FIELDS, "item")
_LIMITS = ("low", "high", "unit")
_GAP = 10.0


def drafted(function: FunctionData, kind: str) -> list[dict[str, Any]]:
    return [step.as_json() for step in drafts_of(function, kind)]


def limits_text(low: float | None, high: float | None, unit: str) -> str:
    """
    >>> limits_text(9.5, 10.5, "barg"), limits_text(None, 4, "s"), limits_text(None, None, "s")
    ('9.5 to 10.5 barg', 'at most 4 s', '')
    """
    if low is None and high is None:
        return ""
    span = f"at most {format_input(high)}" if low is None else f"at least {format_input(low)}"
    return f"{span if low is None or high is None else f'{format_input(low)} to {format_input(high)}'} {unit}".strip()


def _subject(step: Mapping[str, Any]) -> str:
    return str(step["section"]).partition(" · ")[0]


def changes_since(basis: Drafted, today: Drafted) -> list[str]:
    """What the design and the SRS now ask that they did not, in sentences."""
    then, now = ({step["key"]: step for step in steps} for steps in (basis, today))
    said = []
    for these, others, words in ((now, then, "New steps"), (then, now, "Steps no longer called for")):
        if names := list(dict.fromkeys(_subject(step) for key, step in these.items() if key not in others)):
            said.append(f"{words}: {listed(names)}.")
    for key, step in now.items():
        said += _changes_of(then[key], step) if key in then else ()
    return list(dict.fromkeys(said))


def _changes_of(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    before, after = (limits_text(*(step[name] for name in _LIMITS)) or "not given" for step in (then, now))
    if before != after:
        yield f"{_subject(now)}: limits that were {before} are now {after}."
    elif then["expected"] != now["expected"]:
        before, after = (step["expected"] or "nothing" for step in (then, now))
        yield f"{_subject(now)}: “{before}” was expected, and now “{after}”."
    elif then["section"] != now["section"]:
        yield f"“{then['section']}” is now “{now['section']}”."
    elif then != now:
        yield f"{_subject(now)}: a step now reads “{now['text']}”"


def departures(basis: Drafted, steps: Sequence[ProcedureStep]) -> list[str]:
    """Edits that make the procedure ask less, or other, than the design and the SRS did."""
    stored, said = {step.key: step for step in steps}, []
    for made in (each for each in basis if each["kind"] != "task"):
        if (step := stored.get(made["key"])) is None or step.kind == "task":
            said.append(f"{_subject(made)}: “{made['text']}” is left out.")
        elif (asked := limits_text(*(made[name] for name in _LIMITS))) and step.limits != (made["low"], made["high"]):
            own = limits_text(step.low, step.high, step.unit) or "left to the tester"
            said.append(f"{_subject(made)}: the limits are {own}, where the SRS gives {asked}.")
        elif plain(step.item_id) != made["item"]:
            said.append(f"{_subject(made)}: “{made['text']}” has been moved to another tag's record.")
    return said


def overwritten(basis: Drafted, today: Drafted, steps: Sequence[ProcedureStep]) -> list[ProcedureStep]:
    """The steps in which following the design would replace or remove what someone has written."""
    then, now = ({step["key"]: step for step in each} for each in (basis, today))
    return [
        step
        for step in steps
        if step.key in then
        for own, made, wanted in [(step.content(), then[step.key], now.get(step.key, {}))]
        if any(made[name] != own[name] != wanted.get(name) != made[name] for name in _FIELDS)
    ]


def make_procedure(batch: Batch, procedure: Procedure) -> Procedure:
    return follow_design(batch, batch.create(procedure))


def follow_design(batch: Batch, procedure: Procedure) -> Procedure:
    """Only what has changed since it last followed is written, so edits, added steps and deletions stay."""
    procedure = batch.current(procedure)
    [function] = read_functions(batch.plant, functions_of(batch.plant, [procedure.function_id]))
    today = drafted(function, procedure.kind)
    if not today:
        lacks = "design" if procedure.kind == "proof" else "partial tests in its design"
        raise Invalid.of("function", f"{function.name} has no {lacks}, so there is nothing to test.")
    if len(today) > MOST_STEPS:
        raise Invalid.of("function", f"{function.name} needs {len(today):,} steps, and the limit is {MOST_STEPS:,}.")
    then, wanted = {step["key"]: step for step in procedure.basis}, {step["key"] for step in today}
    steps = list(procedure.steps.all())
    stored, taken = {step.key: step for step in steps}, [step.position or 0.0 for step in steps]
    edits, new, last = [], [], 0.0
    for made in today:
        changed = _changed(then.get(made["key"], {}), made)
        if step := stored.get(made["key"]):
            edits.append(Edit(step, changed))
            last = step.position or last
        elif changed.keys() - {"section"}:
            following = min((each for each in taken if each > last), default=math.inf)
            last += min(_GAP, (following - last) / 8)
            values = {name: value for name, value in made.items() if name != "item"}
            new.append(ProcedureStep(procedure=procedure, position=last, item_id=made["item"], **values))
    batch.delete_many([step for step in steps if step.key and step.key not in wanted])
    batch.update_many(edits)
    batch.create_many(new)
    return batch.update(procedure, {"basis": today})


def _changed(then: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    """A reading's kind, limits and unit only make sense together."""
    changed = {name for name in _FIELDS if name not in then or then[name] != now[name]}
    together = {"kind", *_LIMITS}
    return {name: now[name] for name in changed | (together if changed & together else set())}
