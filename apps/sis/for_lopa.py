"""What LOPA asks about SIFs through its hooks."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from apps.core.models import Plant
from apps.plants.models.devices import RATES
from apps.sis.data import FunctionData
from apps.sis.designs import device_pools, read_functions, stored_parts
from apps.sis.models import COVERAGES, MODEL_FIELDS, GroupVote, Subsystem
from apps.sis.records import Evidence, pools_for
from apps.sis.selectors import functions_of
from apps.sis.targets import with_target
from apps.sis.verification import Outcome, assess, verify_design
from apps.sis.wording import shortfall
from safetycalc.lopa.data import Achieved
from safetycalc.lopa.functions import Target as LopaTarget
from safetycalc.lopa.hazards import share_let_through
from safetycalc.sif.verdict import Target

_DEVICE_FIELDS = (*RATES, "rate_unit", "device_type", "systematic_capability", "prior_use_sil")
_UNDESIGNED = Achieved(None, None, "It has no design yet.")


def reached_pfds(plant: Plant, ids: set[str]) -> dict[str, tuple[float, str]]:
    """A design reaches its PFD, or the best of the SIL that its architecture or its devices hold it to."""
    reached = {}
    for function in read_functions(plant, functions_of(plant, ids)):
        design = verify_design(replace(function, target=Target(sil=0), high_demand=False))
        if design.verdict and design.figures:
            caps = [
                (10.0 ** -(each.sil + 1), each.part) for each in design.verdict.checks if each.part != "probability"
            ]
            reached[function.id] = max([(design.figures.pfd_avg, ""), *caps], key=lambda each: each[0])
    return reached


def verdicts(plant: Plant, targets: Mapping[str, LopaTarget]) -> dict[str, str]:
    """With today's records, as on each SIF's page."""
    boundary: Any = plant.sil_boundary
    read = read_functions(plant, functions_of(plant, targets))
    functions = [with_target(function, targets[function.id], boundary) for function in read]
    evidence = Evidence.read(plant, functions, pools_for(functions, device_pools(plant)))
    return {function.id: assess(function, evidence.records_of(function)).live.status for function in functions}


def achieved(plant: Plant, ids: set[str], target_of: Callable[[str], LopaTarget]) -> dict[str, Achieved]:
    """As designed, which is how the SIL report judges it first."""
    boundary: Any = plant.sil_boundary
    designed = ids & set(map(str, Subsystem.objects.filter(plant=plant).values_list("function", flat=True)))
    read = read_functions(plant, functions_of(plant, designed)) if designed else []
    functions = (with_target(each, target_of(each.id), boundary) for each in read)
    return dict.fromkeys(ids, _UNDESIGNED) | {each.id: achieved_by(each, verify_design(each)) for each in functions}


def achieved_by(function: FunctionData, design: Outcome) -> Achieved:
    if not function.groups:
        return _UNDESIGNED
    pfd, demands = design.figure, function.demands_per_year
    if function.high_demand and pfd is not None:
        pfd = None if demands is None else share_let_through(pfd, demands)
    if design.verdict is None:
        return Achieved(pfd, None, " ".join(design.missing[:1]), function.high_demand)
    return Achieved(pfd, design.status == "passes", shortfall(design), function.high_demand)


def design_inputs(plant: Plant, ids: set[str]) -> dict[str, dict[str, dict[str, tuple[str, ...]]]]:
    rows: dict[str, dict[str, dict[str, tuple[str, ...]]]] = defaultdict(dict)
    model = ("vote", "test_interval_h", "group_vote", *MODEL_FIELDS)
    for function, pk in Subsystem.all_objects.filter(plant=plant).values_list("function", "pk"):
        rows[str(function)][str(pk)] = {"high-demand": ("test_interval_h",), "sif-credit": model}
    for function, pk in GroupVote.all_objects.filter(plant=plant).values_list("function", "pk"):
        rows[str(function)][str(pk)] = {"sif-credit": ("vote", "beta", "mission_h")}
    parts = stored_parts(plant, "subsystem__function", "pk", "device", "item__device_model", deleted=True)
    for function, pk, *devices in parts:
        rows[str(function)][str(pk)] = {"not-independent": ("item",), "sif-credit": ("device", *COVERAGES)}
        if device := devices[0] or devices[1]:
            rows[str(function)][str(device)] = {"sif-credit": _DEVICE_FIELDS}
    return {key: own for key, own in rows.items() if key in ids}
