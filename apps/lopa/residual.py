"""A draft's residual risk, for the scenarios that a page shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.lopa import hooks, models
from apps.lopa.analysis import designed
from apps.lopa.live import Live, Risk, risks_of, worst
from safetycalc.lopa.closure import Closure, closure_of
from safetycalc.lopa.data import LopaData, Scenario
from safetycalc.lopa.hazards import by_event, group_key
from safetycalc.lopa.scenario import assess


@dataclass(frozen=True)
class Residuals:
    """Scenarios of `data`, each with those that end in its event."""

    data: LopaData
    live: Live | None

    @cached_property
    def _groups(self) -> dict[str, list[Scenario]]:
        return {group_key(group[0]): group for group in by_event(self.data.scenarios)}

    @cached_property
    def _worst(self) -> dict[str, Risk]:
        return {}

    def group(self, scenario: Scenario) -> list[Scenario]:
        return self._groups[group_key(scenario)]

    def closure(self, scenario: Scenario) -> Closure:
        return closure_of(self.data, scenario, assess(scenario, self.data.boundary))

    def risk(self, scenario: Scenario) -> Risk:
        """That of its event, for the worst receptor."""
        if (key := group_key(scenario)) not in self._worst:
            self._worst[key] = worst(risks_of(self.data, self._groups[key], self.live))
        return self._worst[key]

    def has_decayed(self, scenario: Scenario) -> bool:
        """Whether the records put it past its limit, though it is built and its design is tolerable."""
        risk = self.risk(scenario)
        if risk.tone("designed") != "ok" or "danger" not in (risk.tone("year"), risk.tone("now")):
            return False
        return all(self.closure(each).state != "proposed" for each in self.group(scenario))


def with_records(plant: Plant, data: LopaData, scenarios: Sequence[Scenario]) -> Residuals:
    """`data` is that of an analysis of these scenarios. Only their own barriers' records are read."""
    wanted = set(map(group_key, scenarios))
    shown = [each for each in data.scenarios if group_key(each) in wanted]
    return Residuals(data, next((find(plant, data, shown) for find in hooks.live_risk if shown), None))


def residuals(plant: Plant, rows: QuerySet[models.Scenario]) -> tuple[Residuals, list[Scenario]]:
    with consistent_read():
        data, scenarios = designed(plant, rows)
        return with_records(plant, data, scenarios), scenarios
