from apps.core.formats import SNAPSHOT, Content


@SNAPSHOT.step(to=2)
def add_plans(snapshot: Content) -> None:
    """A plan of format 1 held one inspection and named no technique. It stays as it was approved."""
    if not (section := snapshot.get("rbi")):
        return
    section["criteria"] |= {"thinning_edition": "2008", "turnaround_years": []}
    register = section["register"]
    register |= {"techniques": [], "turnarounds": []}
    if register["policy"]:
        register["policy"] |= {"thinning_edition": "2008", "routine_grade": "C", "fit_to_turnarounds": False}
    for row in register["equipment"]:
        row |= {"pipe_class": "", "inspect_from": ""}
    for row in register["parts"]:
        row |= {"yield_mpa": None, "tensile_mpa": None, "rate_confidence": "low", "local_thinning": False}
    for row in register["inspections"]:
        row |= {"technique": "", "side": "", "coverage_percent": None}
    for result in section["results"]:
        result["plan"] = _one_inspection(result, section["on"]) if result["due_on"] else None


def _one_inspection(result: Content, on: str) -> Content:
    inspection = {
        "on": max(on, result["due_on"]),
        "due_on": result["due_on"],
        "reason": result["due_reason"],
        "grade": result["grade"],
        "routine": result["grade"] is None,
        "turnaround": None,
        "cannot_wait": False,
        "how": None,
    }
    unknown = ("external_how", "repair_by", "pipe", "pipe_class", "api_570_years", "beyond_api_570_on")
    return {
        "inspections": [inspection],
        "external_on": [result["external_due_on"]],
        "risk_by_year": result["planned_risk_by_year"],
        "meets_target": result["meets_target"],
        **dict.fromkeys(unknown),
    }


@SNAPSHOT.step(to=2)
def add_locations(snapshot: Content) -> None:
    """A result of format 1 gave its thinnest wall, and named no location."""
    for result in snapshot["rbi"]["results"] if "rbi" in snapshot else ():
        result |= {"location": "", "thinnest_now_mm": result["thickness_now_mm"]}
