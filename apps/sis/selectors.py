"""A plant's functions with their targets, verified as designed and as they stand today."""

from collections.abc import Iterable, Sequence
from uuid import UUID

from django.db.models import Q, QuerySet

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.lopa import selectors as lopa_selectors
from apps.lopa.models import Credit, Layer, Scenario
from apps.plants.models import Node, SafetyFunction
from apps.sis.data import FunctionData
from apps.sis.designs import device_pools, read_functions
from apps.sis.records import Evidence, pools_for
from apps.sis.targets import with_target
from apps.sis.verification import Assessed, assess
from apps.studies.models import Study, StudyNode
from safetycalc.lopa.data import LopaData
from safetycalc.lopa.functions import Claim, claims, targets

Ids = Iterable[UUID | str]


def functions_of(plant: Plant, function_ids: Ids | None = None) -> QuerySet[SafetyFunction]:
    rows = SafetyFunction.objects.filter(plant=plant)
    return rows if function_ids is None else rows.filter(pk__in=list(function_ids))


def sizing(plant: Plant, rows: QuerySet[SafetyFunction]) -> LopaData:
    """The scenarios in force that size these functions, at today's rates."""
    return lopa_selectors.load(plant, lopa_selectors.in_force(plant).filter(function__in=rows.order_by().values("pk")))


def claims_on(plant: Plant, function_ids: Ids) -> dict[str, list[Claim]]:
    """What the scenarios in force claim for these functions as layers."""
    wanted = set(map(str, function_ids))
    named = lopa_selectors.functions_of_layers(plant, Layer.objects.filter(plant=plant))
    credits = Credit.objects.filter(layer__in=[layer for layer, function in named.items() if function in wanted])
    crediting = lopa_selectors.in_force(plant).filter(pk__in=credits.values("cause__scenario"))
    return claims(lopa_selectors.load(plant, crediting))


def with_targets(functions: Sequence[FunctionData], lopa: LopaData) -> list[FunctionData]:
    sized = targets(lopa)
    return [with_target(function, sized.get(function.id), lopa.boundary) for function in functions]


def load(plant: Plant, function_ids: Ids | None = None) -> list[FunctionData]:
    """These functions, or all of the plant's, each with its design and its target."""
    rows = functions_of(plant, function_ids)
    with consistent_read():
        return with_targets(read_functions(plant, rows), sizing(plant, rows))


def assess_functions(plant: Plant, function_ids: Ids | None = None) -> list[Assessed]:
    with consistent_read():
        functions = load(plant, function_ids)
        evidence = Evidence.read(plant, functions, pools_for(functions, device_pools(plant)))
    return [assess(function, evidence.records_of(function)) for function in functions]


def functions_in(study: Study) -> QuerySet[SafetyFunction]:
    """Those that the study's scenarios size or count as layers, and those at its nodes that are not removed."""
    sized = Scenario.objects.filter(study=study).values("function")
    layers = Layer.objects.filter(pk__in=Credit.objects.filter(cause__scenario__study=study).values("layer"))
    credited = set(lopa_selectors.functions_of_layers(study.plant, layers).values())
    at_nodes = Q(node__in=StudyNode.objects.filter(study=study).values("node")) & ~Q(state="removed")
    return functions_of(study.plant).filter(Q(pk__in=sized) | Q(pk__in=credited) | at_nodes)


def functions_about(subject: Plant | Node | Study | SafetyFunction) -> QuerySet[SafetyFunction]:
    """Those that the SRS and the matrix of a subject cover."""
    if isinstance(subject, SafetyFunction):
        return functions_of(subject.plant, [subject.pk])
    if isinstance(subject, Study):
        return functions_in(subject).exclude(state="removed")
    rows = functions_of(subject) if isinstance(subject, Plant) else functions_of(subject.plant).filter(node=subject)
    return rows.exclude(state="removed")


def studies_of(function: SafetyFunction) -> QuerySet[Study]:
    """The studies in force whose approval covers the function: `functions_in`, the other way round."""
    sizing_it = Scenario.objects.filter(function=function).values("study")
    crediting = Credit.objects.filter(layer__in=lopa_selectors.layers_that_are(function)).values(
        "cause__scenario__study"
    )
    wanted = Q(pk__in=sizing_it) | Q(pk__in=crediting)
    if function.node_id and function.state != "removed":
        wanted |= Q(pk__in=StudyNode.objects.filter(node=function.node_id).values("study"))
    return Study.objects.filter(wanted, plant=function.plant, archived=False)
