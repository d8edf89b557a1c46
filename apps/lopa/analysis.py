"""Scenarios with all that pages, the API and snapshots say about them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.db.models import QuerySet

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.lopa import hooks, models, selectors
from apps.lopa.hazop_rows import Change, changes_by_scenario, rows_without_lopa
from apps.lopa.standing import Standing, standings
from apps.studies.models import Study
from safetycalc.base import to_json
from safetycalc.fuzzy import FuzzyCase, Impacts, five_severities
from safetycalc.lopa.checks import DOUBTING_NO_FIGURE, findings
from safetycalc.lopa.checks.unchecked import Unchecked, unchecked
from safetycalc.lopa.closure import Closure, Summed, closure_of, summed
from safetycalc.lopa.data import LopaData, Scenario
from safetycalc.lopa.functions import Target, guarded, target_of
from safetycalc.lopa.hazards import events_of
from safetycalc.lopa.scenario import Assessment, assess, cautions, has_proposals
from safetycalc.risk import RECEPTORS, RiskCriteria


@dataclass
class Analysed:
    scenario: Scenario
    installed: Assessment
    # None unless the scenario has proposed layers.
    proposed: Assessment | None
    closure: Closure
    # None unless other scenarios end in its event.
    event: Summed | None = None
    findings: list[Standing] = field(default_factory=list)
    hazop_changes: list[Change] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)

    @property
    def open_findings(self) -> list[Standing]:
        return [standing for standing in self.findings if standing.is_open]

    @property
    def doubts(self) -> dict[str, str]:
        """What the open findings say about each layer, modifier and cause's frequency by its id, and each receptor."""
        causes = {cause.id for cause in self.scenario.causes}
        said: dict[str, str] = {}
        for finding in (each.finding for each in self.open_findings if each.finding.code not in DOUBTING_NO_FIGURE):
            for subject in finding.subjects:
                if subject not in causes or finding.subjects == (subject,):
                    said[subject] = f"{said.get(subject, '')} {finding.message}".strip()
        return said

    @property
    def warnings(self) -> list[str]:
        return [caution.message for caution in cautions(self.scenario, self.installed)]

    def as_json(self) -> dict[str, Any]:
        return {
            "installed": _figures(self.installed),
            "proposed": _figures(self.proposed or self.installed),
            "residual": to_json(self.closure),
            "event": to_json(self.event),
            "warnings": self.warnings,
            "open_findings": len(self.open_findings),
            "unchecked": to_json(self.unchecked),
            "hazop_changes": to_json(self.hazop_changes),
        }


def _figures(result: Assessment) -> dict[str, Any]:
    return {**to_json(result), "required_pfd": result.required_pfd}


@dataclass(frozen=True)
class Analysis:
    """`data` also holds the scenarios that share a function or an event with those in `scenarios`."""

    data: LopaData
    scenarios: dict[str, Analysed]
    findings: list[Standing]


def analyse(plant: Plant, rows: QuerySet[models.Scenario], verify: bool = True) -> Analysis:
    """Without `verify` a SIF's design is read only where a check needs it, so no other closure is known."""
    with consistent_read():
        return _analysis(plant, *_load_around(plant, rows), rows, verify)


def designed(plant: Plant, rows: QuerySet[models.Scenario]) -> tuple[LopaData, list[Scenario]]:
    """These scenarios, and data from which their residual risk follows. No check is made."""
    with consistent_read():
        data, scenarios = _load_around(plant, rows)
        return _with_achieved(plant, data, scenarios), scenarios


def _load_around(plant: Plant, rows: QuerySet[models.Scenario]) -> tuple[LopaData, list[Scenario]]:
    data = selectors.load(plant, selectors.with_siblings(plant, selectors.with_same_events(rows)))
    wanted = set(map(str, rows.values_list("pk", flat=True)))
    return data, [each for each in data.scenarios if each.id in wanted]


def analyse_studies(
    plant: Plant, studies: Sequence[Study], settled: Callable[[LopaData], LopaData] = lambda drafts: drafts
) -> Analysis:
    """The findings include the HAZOP rows that have no scenario. `settled` may replace other studies' drafts."""
    rows, wanted = models.Scenario.objects.filter(study__in=studies), {str(study.pk) for study in studies}
    with consistent_read():
        data = selectors.load(plant, selectors.with_siblings(plant, rows))
        data = settled(replace(data, rows_without_lopa=rows_without_lopa(studies)))
        return _analysis(plant, data, [each for each in data.scenarios if each.study in wanted], rows)


def analyse_study(study: Study) -> Analysis:
    return analyse_studies(study.plant, [study])


def _analysis(
    plant: Plant, data: LopaData, scenarios: list[Scenario], rows: QuerySet[models.Scenario], verify: bool = True
) -> Analysis:
    verified = [each for each in scenarios if verify or each.event]
    data = _with_achieved(plant, _with_reached_pfds(plant, data, scenarios), verified)
    installed = {each.id: assess(each, data.boundary) for each in scenarios}
    found = standings(plant, data, findings(data, scenarios, installed))
    gaps = unchecked(data, scenarios, {key for key, result in installed.items() if not result.missing})
    about: dict[str | None, list[Standing]] = defaultdict(list)
    for standing in found:
        finding = standing.finding
        # One finding on a function concerns every scenario that sizes it, and one on an event all that end in it.
        for key in finding.subjects if finding.code in ("high-demand", "summed-risk") else [finding.scenario]:
            about[key].append(standing)
    sums = [summed(data, group) for group in events_of(data, scenarios)]
    events = {key: total for total in sums for key in total.scenarios}
    changed = changes_by_scenario(models.Cause.objects.filter(scenario__in=rows.order_by().values("pk")))
    analysed = {
        each.id: Analysed(
            each,
            installed[each.id],
            assess(each, data.boundary, "proposed") if has_proposals(each) else None,
            closure_of(data, each, installed[each.id]),
            events.get(each.id),
            about[each.id] + [one for one in about[each.function or ""] if one.finding.study == each.study],
            changed.get(each.id, []),
            gaps[each.id],
        )
        for each in scenarios
    }
    return Analysis(data, analysed, found)


def _with_reached_pfds(plant: Plant, data: LopaData, scenarios: list[Scenario]) -> LopaData:
    """Only the checks need these, and only for the functions that are credited."""
    layers = (layer for scenario in scenarios for cause in scenario.causes for layer in cause.layers)
    credited = {layer.function for layer in layers if layer.function}
    functions = dict(data.functions)
    for supply in hooks.reached_pfds if credited else ():
        for key, (pfd, limit) in supply(plant, credited).items():
            functions[key] = replace(functions[key], reached_pfd=pfd, limit=limit)
    return replace(data, functions=functions)


def _with_achieved(plant: Plant, data: LopaData, scenarios: list[Scenario]) -> LopaData:
    """Only for the functions of these scenarios and of their events."""
    sizing, functions = guarded(data), dict(data.functions)
    wanted = {each.function for group in (scenarios, *events_of(data, scenarios)) for each in group}
    ids = {key for key in sizing if key in wanted}

    def target(key: str) -> Target:
        return target_of(data.functions[key], sizing[key], data.boundary)

    for supply in hooks.achieved if ids else ():
        for key, achieved in supply(plant, ids, target).items():
            functions[key] = replace(functions[key], achieved=achieved)
    return replace(data, functions=functions)


def fuzzy_case(row: models.Scenario, result: Assessment, criteria: RiskCriteria, boundary: Any) -> FuzzyCase | None:
    """The second opinion's input, if the scenario is complete and has a fuzzy severity or all three impacts."""
    impacts = {name: getattr(row, f"impact_{name}") for name in Impacts.model_fields}
    graded = None not in impacts.values()
    if result.mitigated_per_year is None or (row.fuzzy_severity is None and not graded):
        return None
    receptor = next(name for name in RECEPTORS if name == result.receptor)
    tolerable = [level.tolerable_per_year.get(receptor, 0) for level in criteria.severities]
    scale: dict[str, Any] = {"tolerable_by_severity": five_severities(tolerable)} if all(tolerable) else {}
    given: dict[str, Any] = {"severity": row.fuzzy_severity} if row.fuzzy_severity else {"impacts": impacts}
    return FuzzyCase(mitigated_per_year=result.mitigated_per_year, boundary=boundary, **given, **scale)
