"""A plant's LOPA as plain data, at today's rates. An archived study counts only when it is asked for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from uuid import UUID

from django.db.models import Q, QuerySet

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.lopa.loading.names import function_names, holding
from apps.lopa.loading.records import Records
from apps.lopa.loading.rows import read
from apps.lopa.loading.scenarios import load_assumed, load_library
from apps.lopa.models import Layer, Scenario
from apps.plants.models import SafetyFunction
from apps.studies.models import Study
from safetycalc.lopa.data import LopaData
from safetycalc.lopa.data import Scenario as ScenarioData
from safetycalc.lopa.functions import Target, targets
from safetycalc.lopa.hazards import event_key
from safetycalc.lopa.library import Entry
from safetycalc.lopa.naming import main_number, numbers_in


def in_force(plant: Plant) -> QuerySet[Scenario]:
    return Scenario.objects.filter(plant=plant, study__archived=False)


def load(
    plant: Plant, scenarios: QuerySet[Scenario] | None = None, library: Mapping[str, Entry] | None = None
) -> LopaData:
    """These scenarios, or all that are in force. `library` stands in for the plant's, to try a change to it."""
    with consistent_read():
        rows = in_force(plant) if scenarios is None else scenarios
        data = load_assumed(plant, rows, load_library(plant) if library is None else library)
        return Records(plant, [data]).applied(data)


def with_same_events(scenarios: QuerySet[Scenario]) -> QuerySet[Scenario]:
    """The scenarios, and all of their studies' that end in the same events: an event's risk is their sum."""
    wanted = {(study, event_key(name)) for study, name in _events(scenarios)}
    if not wanted:
        return scenarios
    spellings = defaultdict(list)
    for study, name in _events(Scenario.objects.filter(study__in={study for study, _ in wanted})):
        if (study, event_key(name)) in wanted:
            spellings[study].append(name)
    same = (Q(study=study, event__in=names) for study, names in spellings.items())
    return Scenario.objects.filter(Q(*same, ("pk__in", scenarios.order_by().values("pk")), _connector=Q.OR))


def _events(scenarios: QuerySet[Scenario]) -> Iterable[tuple[UUID, str]]:
    return scenarios.exclude(event="").order_by().values_list("study", "event").distinct()


def event_names(study: Study) -> list[str]:
    """One spelling of each."""
    names = sorted(name for _, name in _events(Scenario.objects.filter(study=study)))
    return list({event_key(name): name for name in names}.values())


def with_siblings(plant: Plant, scenarios: QuerySet[Scenario]) -> QuerySet[Scenario]:
    """The scenarios, and all in force that size the same functions: a target is their sum."""
    scenarios = scenarios.order_by()
    own = Scenario.objects.filter(pk__in=scenarios.values("pk")).order_by().values("pk")
    sharing = (
        in_force(plant).filter(function__in=scenarios.exclude(function=None).values("function")).order_by().values("pk")
    )
    return Scenario.objects.filter(Q(pk__in=own) | Q(pk__in=sharing))


def functions_of_layers(plant: Plant, layers: QuerySet[Layer]) -> dict[str, str]:
    """For those of the layers that are a function, by their link or by their name, its id by theirs."""
    names, found = function_names(plant), {}
    for pk, linked, name, kind in read(layers.order_by(), ("id", "function"), ("name", "kind")):
        if function := names.function_of(name, kind, linked):
            found[pk] = function
    return found


def layers_that_are(function: SafetyFunction) -> list[UUID]:
    alike = Q(function=function) | holding("name", map(main_number, numbers_in(function.name)))
    rows = Layer.objects.filter(plant=function.plant_id)
    found = functions_of_layers(function.plant, rows.filter(alike) if main_number(function.name) else rows)
    return [UUID(key) for key, meant in found.items() if meant == str(function.pk)]


def load_one(scenario: Scenario) -> ScenarioData:
    return load(scenario.plant, Scenario.all_objects.filter(pk=scenario.pk)).scenarios[0]


def function_targets(plant: Plant) -> dict[str, Target]:
    """The target of each function that a scenario sizes, by its id."""
    return targets(load(plant, in_force(plant).exclude(function=None)))
