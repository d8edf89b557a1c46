"""A part's plan in the words that pages, exports and reports share."""

from apps.core.numbers import format_input
from apps.rbi.display import mechanisms_of
from apps.rbi.register import Record
from safetycalc.rbi.techniques import DAMAGES


def coverage_of(line: Record) -> str:
    """
    >>> [coverage_of({"coverage_percent": least, "coverage_of": "the welds"}) for least in (35, 0)]
    ['35 % of the welds', 'any share of the welds']
    """
    least = line["coverage_percent"]
    return f"{f'{format_input(float(least))} %' if least else 'any share'} of {line['coverage_of']}"


def instruction(line: Record) -> str:
    if not line["technique"]:
        return f"{DAMAGES[line['mechanism']]}: no technique is named for this grade."
    return f"{DAMAGES[line['mechanism']]}, from {line['side']}: {line['technique']}. Cover {coverage_of(line)}."


def instructions(result: Record, inspection: Record) -> list[str]:
    """A revision of format 1 named the mechanisms alone."""
    return [mechanisms_of(result)] if inspection["how"] is None else list(map(instruction, inspection["how"]))


def grade_asked(inspection: Record) -> str:
    if not inspection["routine"]:
        return inspection["grade"]
    return f"{inspection['grade']} (routine)" if inspection["grade"] else "Routine"


def date_of(inspection: Record) -> str:
    """One that is overdue keeps the date that it missed, unless a turnaround under way takes it."""
    return inspection["on"] if inspection["turnaround"] else inspection["due_on"]


def timing(inspection: Record) -> str:
    if inspection["turnaround"]:
        return f"in {inspection['turnaround']}; due {inspection['due_on']} by {inspection['reason']}"
    return f"by {inspection['reason']}"


def urgency(inspection: Record) -> str:
    if not inspection["cannot_wait"]:
        return ""
    opened = any(line["side"] == "inside" for line in inspection["how"])
    return "Cannot wait for a turnaround" + (", and needs a stop" if opened else "")


def api_570(plan: Record) -> str:
    if not plan["pipe"]:
        return ""
    if not plan["api_570_years"]:
        return "API 570 is not checked: the pipe has no class."
    beyond = plan["beyond_api_570_on"]
    verdict = f"the plan goes beyond it from {beyond}" if beyond else "the plan keeps to it"
    return f"API 570 allows {plan['api_570_years']:g} years; {verdict}."


def warnings(plan: Record) -> list[str]:
    found = [] if plan["meets_target"] else ["Inspection alone cannot hold the risk target."]
    return found + ([f"Repair or replace by {plan['repair_by']}."] if plan["repair_by"] else [])


def cannot_wait(result: Record) -> bool:
    return bool(result["plan"]) and any(each["cannot_wait"] for each in result["plan"]["inspections"])


def beyond_api_570(result: Record) -> bool:
    return bool(result["plan"] and result["plan"]["beyond_api_570_on"])


def lacks_pipe_class(result: Record) -> bool:
    return bool(result["plan"] and result["plan"]["pipe"] and not result["plan"]["api_570_years"])


def lacks_technique(result: Record) -> bool:
    inspections = result["plan"]["inspections"] if result["plan"] else ()
    return any(not line["technique"] for each in inspections for line in each["how"] or ())
