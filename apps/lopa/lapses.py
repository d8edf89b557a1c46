"""Acceptances whose inputs have changed since, even if they have changed back.

A fingerprint tells only how things stand now. The audit trail tells what happened in between, whichever way the edit
came in, and also for acceptances whose fingerprints are older than the figures' part in them.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from apps.core.database import chunks
from apps.core.models import AuditChange, Plant
from apps.core.numbers import format_input
from apps.hazop.ranking import CODE_FIELDS
from apps.lopa import hooks, models
from apps.lopa.loading.rows import read
from apps.maintenance.selectors import changed_since, histories
from apps.plants.models import Criteria, Item
from safetycalc.lopa.checks import Finding, findings
from safetycalc.lopa.checks.independence import Thing, linked_tags
from safetycalc.lopa.data import LopaData, Scenario, Tag
from safetycalc.lopa.functions import guarded
from safetycalc.lopa.kinds import guess_cause_kind
from safetycalc.lopa.naming import mentions
from safetycalc.risk import RECEPTORS
from safetycalc.tags import normalise

Action = AuditChange.Action

_HARM = tuple(f"{name}_{receptor}" for name in ("severity", "tolerable") for receptor in RECEPTORS)
# Beside the figures, what each check reads of the causes, layers and functions that its finding is about.
_DETAILS = {
    "not-independent": ("item", "items", "logic_solver", "function", "safeguard", "text", "name"),
    "bpcs-credit": ("kind", "outside_control_system"),
    "operator-credit": ("kind", "operator", "response_minutes"),
    "design-credit": ("kind", "feature"),
    "sif-credit": ("function",),
    "record-disagrees": ("item",),
    "unwatched": ("items", "test_interval_h"),
}
_KIND_OF_CAUSE_COUNTS = ("bpcs-credit", "bpcs-frequency", "operator-credit")
_GUESSED_KIND = "guessed kind"
_NAMES_OF_A_TAG = ("tag", "aliases", "loop")


@dataclass(frozen=True)
class Lapse:
    """The first change that ended an acceptance."""

    what: str
    by: str
    at: datetime


class _Watch(NamedTuple):
    """Any change to a row's `figures` counts, and with `existence` its coming and going.

    A change to its `details` counts only if something was taken away. What is added and matters shows in the
    fingerprint, and cannot be undone without taking it away again.
    """

    row: str
    name: str
    figures: Sequence[str] = ()
    details: Sequence[str] = ()
    existence: bool = False


class _Change(NamedTuple):
    order: int
    entry: int
    action: str
    before: str
    after: str
    by: str
    at: datetime


@dataclass
class _Inputs:
    """The rows behind some scenarios, deleted ones included."""

    figures: dict[str, list[_Watch]] = field(default_factory=lambda: defaultdict(list))
    severities: dict[str, list[str]] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    safeguards: dict[str, str] = field(default_factory=dict)


def lapses(plant: Plant, data: LopaData, accepted: Sequence[tuple[Finding, models.Acceptance]]) -> dict[str, Lapse]:
    """By the finding's key, for those whose inputs have changed since their acceptance."""
    if not accepted:
        return {}
    by_id, sized = {each.id: each for each in data.scenarios}, guarded(data)
    behind = {finding.key: _scenarios_behind(finding, by_id, sized) for finding, _ in accepted}
    scenarios = {each.id: each for group in behind.values() for each in group}
    inputs = _inputs(scenarios)
    details = _Details(plant, data, inputs, [finding for finding, _ in accepted])
    recorded = {finding.key: list(_on_record(finding, behind[finding.key])) for finding, _ in accepted}
    watches = {
        finding.key: [
            *(watch for each in behind[finding.key] for watch in inputs.figures[each.id]),
            *details.of(finding, by_id.get(finding.scenario or "")),
            *_beginnings(plant, recorded[finding.key]),
        ]
        for finding, _ in accepted
    }
    watched = {str(plant.pk), *(watch.row for group in watches.values() for watch in group)}
    trail = _Trail(plant, [row for _, row in accepted], watched | {each.study for each in scenarios.values()})
    followed = {tag.id for tags in recorded.values() for tag in tags}
    records = {str(pk): history for pk, history in histories(plant, followed).items()} if followed else {}
    found = {}
    for finding, acceptance in accepted:
        own = behind[finding.key]
        ends = [
            *trail.edits(acceptance, watches[finding.key], own),
            *(lapse for each in own for lapse in trail.criteria(acceptance, each, inputs.severities[each.id])),
            *trail.boundary(acceptance, finding, data, by_id.get(finding.scenario or "")),
            *_new_failures(acceptance, recorded[finding.key], records),
        ]
        if ends:
            found[finding.key] = min(ends, key=lambda lapse: lapse.at)
    return found


def _scenarios_behind(finding: Finding, by_id: dict[str, Scenario], sized: dict[str, list[Scenario]]) -> list[Scenario]:
    if finding.code == "high-demand" and finding.subjects[0] in sized:
        return sized[finding.subjects[0]]
    if finding.code == "summed-risk":
        return [by_id[key] for key in finding.subjects]
    return [by_id[finding.scenario]] if finding.scenario else []


def _on_record(finding: Finding, own: Iterable[Scenario]) -> Iterator[Tag]:
    """The tags whose failures go into the finding or into its figures."""
    for cause in (cause for scenario in own for cause in scenario.causes):
        disputed = finding.code == "record-disagrees" and cause.id in finding.subjects
        if cause.tag and cause.tag.id and (cause.basis == "record" or disputed):
            yield cause.tag


def _beginnings(plant: Plant, tags: Iterable[Tag]) -> Iterator[_Watch]:
    for tag in tags:
        for row, name in ((tag.id, tag.name), (str(plant.pk), "the plant")):
            yield _Watch(row, f"“Records begin on” of {name}", ["observed_from"])


def _inputs(scenarios: dict[str, Scenario]) -> _Inputs:
    inputs = _Inputs()

    def figure(scenario: str, watch: _Watch, entry: str | None, in_use: bool) -> None:
        inputs.figures[scenario].append(watch)
        if entry and in_use:
            inputs.figures[scenario].append(_Watch(entry, f"the library's figure for {watch.name}", ["value"]))

    for ids in chunks(map(UUID, scenarios)):
        for pk, *codes in read(models.Scenario.all_objects.filter(pk__in=ids), ("id",), _HARM[: len(RECEPTORS)]):
            inputs.figures[pk].append(_Watch(pk, "a severity or a TMEL", _HARM))
            inputs.severities[pk] = codes
        own, columns = ("id", "scenario", "library_entry"), ("text", "kind", "frequency_per_year", "deleted_at")
        for pk, scenario, entry, text, kind, typed, gone in read(
            models.Cause.all_objects.filter(scenario__in=ids), own, columns
        ):
            name = f"the initiating event “{text}”"
            watch = _Watch(pk, name, ("frequency_per_year", "library_entry", "basis"), existence=True)
            figure(scenario, watch, entry, typed is None and not gone)
            if not (kind or entry):
                inputs.guessed.add(pk)
        for pk, scenario, entry, name, typed, gone in read(
            models.Modifier.all_objects.filter(scenario__in=ids), own, ("name", "value", "deleted_at")
        ):
            watch = _Watch(pk, f"“{name}”", ("value", "library_entry", "cause", "receptor", "kind"), existence=True)
            figure(scenario, watch, entry, typed is None and not gone)
        for pk, scenario, layer, entry, safeguard, name, own_pfd, typed, gone in read(
            models.Credit.all_objects.filter(cause__scenario__in=ids),
            ("id", "cause__scenario", "layer", "layer__library_entry", "layer__safeguard"),
            ("layer__name", "pfd", "layer__pfd", "deleted_at"),
        ):
            inputs.figures[scenario].append(_Watch(pk, f"the credit for “{name}”", ["pfd"], existence=True))
            if not gone:
                fields = ("state", "pfd", "library_entry") if own_pfd is None else ("state",)
                figure(scenario, _Watch(layer, f"“{name}”", fields), entry, own_pfd is None and typed is None)
                inputs.safeguards[layer] = safeguard
    for key, each in scenarios.items():
        layers = {layer.function: layer for cause in each.causes for layer in cause.layers}
        inputs.figures[key] += [_Watch(sif, f"“{layer.name}”", ["state"]) for sif, layer in layers.items() if sif]
    return inputs


class _Details:
    """The rows that one check reads and another does not."""

    def __init__(self, plant: Plant, data: LopaData, inputs: _Inputs, accepted: list[Finding]) -> None:
        self.data, self.inputs = data, inputs
        codes = {finding.code for finding in accepted}
        suppliers = hooks.design_inputs if data.functions else ()
        self.designs = {key: rows for supply in suppliers for key, rows in supply(plant, set(data.functions)).items()}
        entries = models.LibraryEntry.all_objects.filter(plant=plant, category="layer")
        self.entries = list(read(entries, ("id",), ("kind", "name"))) if "over-credit" in codes else []
        # A deleted tag is read from the words again, and in the loop that they suggest.
        deleted = Item.all_objects.filter(plant=plant, deleted_at__isnull=False)
        self.deleted_tags = list(read(deleted, ("id",), ("key",))) if "not-independent" in codes else []

    def of(self, finding: Finding, scenario: Scenario | None) -> Iterator[_Watch]:
        code = finding.code
        if scenario is None:
            yield _Watch(finding.subjects[0], "the HAZOP row", ("text", *CODE_FIELDS))
            return
        if code == "summed-risk":
            yield from (_Watch(key, "a scenario's event or SIF", ("event", "function")) for key in finding.subjects)
            return
        fields = _DETAILS.get(code, ("kind",))
        functions = {key for key in finding.subjects if key in self.data.functions}
        if functions:
            yield _Watch(scenario.id, "the SIF being sized", details=["function"])
        for cause in scenario.causes:
            if cause.id in finding.subjects:
                guessed = [_GUESSED_KIND] if cause.id in self.inputs.guessed and code in _KIND_OF_CAUSE_COUNTS else []
                yield _Watch(cause.id, f"the initiating event “{cause.text}”", guessed, fields)
            for layer in cause.layers:
                if code == "high-demand":
                    yield _Watch(layer.id, f"“{layer.name}”", ["acts"])
                if layer.id not in finding.subjects:
                    continue
                yield _Watch(layer.id, f"“{layer.name}”", details=fields)
                functions |= {layer.function} if layer.function else set()
                if code == "not-independent" and (safeguard := self.inputs.safeguards.get(layer.id)):
                    yield _Watch(safeguard, f"the safeguard of “{layer.name}”", details=["items"])
                for pk, kind, name in self.entries if code == "over-credit" else ():
                    if kind == layer.kind:
                        yield _Watch(pk, f"the library's “{name}”", details=("value", "best", "kind"))
        if code == "not-independent":
            things: list[Thing] = [*scenario.causes, *(each for cause in scenario.causes for each in cause.layers)]
            yield from self._tags(each for each in things if each.id in finding.subjects)
            yield from self._tags(self.data.functions[key] for key in functions)
        for key in functions:
            name = self.data.functions[key].name
            if code == "not-independent":
                yield _Watch(key, name, details=("items", "logic_solver"))
            for row, read_by in self.designs.get(key, {}).items():
                if code in read_by:
                    yield _Watch(row, f"the design of {name}", details=read_by[code])

    def _tags(self, things: Iterable[Thing]) -> Iterator[_Watch]:
        tags = (tag for each in things for tag in (*each.named, *linked_tags(each), each.logic_solver) if tag)
        for tag in tags:
            for row in [tag.id] if tag.id else [pk for pk, key in self.deleted_tags if key == tag.key]:
                yield _Watch(row, f"the tag {tag.name}", details=_NAMES_OF_A_TAG)


class _Trail:
    """What has happened to some rows since the first of some acceptances."""

    def __init__(self, plant: Plant, acceptances: list[models.Acceptance], rows: set[str]) -> None:
        self.plant = plant
        changes = AuditChange.objects.filter(entry__plant=plant)
        self.made = {
            row: order
            for ids in chunks(str(each.pk) for each in acceptances)
            for row, order in changes.filter(row_id__in=ids, action=Action.CREATE).values_list("row_id", "pk")
        }
        later = changes.filter(pk__gt=min(self.made.values(), default=0))
        columns = ("row_id", "pk", "entry", "action", "before", "after", "entry__actor", "entry__at")
        self.changes: dict[str, list[_Change]] = defaultdict(list)
        for ids in chunks(rows):
            for row, *change in later.filter(row_id__in=ids).values_list(*columns):
                self.changes[row].append(_Change(*change))
        self._criteria: dict[str, Any] = {}

    def _since(self, acceptance: models.Acceptance, row: str) -> list[_Change]:
        made = self.made.get(str(acceptance.pk), 0)
        return [change for change in self.changes.get(row, ()) if change.order > made]

    def edits(self, acceptance: models.Acceptance, watches: list[_Watch], own: list[Scenario]) -> Iterator[Lapse]:
        # A scenario that is deleted and brought back is as it was.
        whole = {c.entry for each in own for c in self._since(acceptance, each.id) if c.action in _GOING_AND_RETURNING}
        for watch in watches:
            for change in self._since(acceptance, watch.row):
                if not (change.action in _GOING_AND_RETURNING and change.entry in whole) and (
                    how := _how(watch, change)
                ):
                    yield Lapse(f"{watch.name} was {how}", change.by, change.at)

    def criteria(self, acceptance: models.Acceptance, scenario: Scenario, severities: list[str]) -> Iterator[Lapse]:
        """A move to other criteria counts if they tolerate the scenario's severities at another frequency."""
        for change in self._since(acceptance, scenario.study):
            versions = [json.loads(side).get("criteria") for side in (change.before, change.after)]
            if all(versions) and len({self._tolerables(each, severities) for each in versions}) > 1:
                yield Lapse("the criteria's TMEL was changed", change.by, change.at)

    def boundary(
        self, acceptance: models.Acceptance, finding: Finding, data: LopaData, scenario: Scenario | None
    ) -> Iterator[Lapse]:
        """Where an RRF on the edge of a band goes counts only for a finding that has one there."""
        if scenario is None:
            return
        for change in self._since(acceptance, str(self.plant.pk)):
            rules = {json.loads(side).get("sil_boundary") for side in (change.before, change.after)}
            for rule in rules - {None, data.boundary}:
                then = findings(replace(data, boundary=rule, rows_without_lopa=()), [scenario])
                if (finding.key, finding.fingerprint) not in {(each.key, each.fingerprint) for each in then}:
                    yield Lapse("the plant's rule for an RRF on the edge of a band was changed", change.by, change.at)

    def _tolerables(self, version: str, severities: list[str]) -> tuple[float | None, ...]:
        if not self._criteria:
            self._criteria = {str(row.pk): row for row in Criteria.all_objects.filter(plant=self.plant)}
        return tuple(map(self._criteria[version].risk.tolerable_per_year, severities, RECEPTORS))


_GOING_AND_RETURNING = (Action.DELETE, Action.RESTORE)


def _how(watch: _Watch, change: _Change) -> str:
    """What the change did to the row, or nothing if it does not count."""
    if change.action != Action.UPDATE:
        counts = watch.existence or (bool(watch.details) and change.action == Action.DELETE)
        return Action(change.action).label.lower() if counts else ""
    before, after = json.loads(change.before), json.loads(change.after)
    if "text" in after:
        before[_GUESSED_KIND], after[_GUESSED_KIND] = (guess_cause_kind(side["text"]) for side in (before, after))
    changed = [name for name in watch.figures if before.get(name) != after.get(name)]
    changed += [name for name in watch.details if name in after and _held(name, before) - _held(name, after)]
    for name in changed:
        if all(isinstance(side[name], float) for side in (before, after)):
            return f"changed from {format_input(before[name])} to {format_input(after[name])}"
    return "changed" if changed else ""


def _held(name: str, values: dict[str, Any]) -> set[Any]:
    value = values.get(name)
    if name in ("text", "name"):
        return {mention.key for mention in mentions(value or "")}
    if name in _NAMES_OF_A_TAG:
        return {normalise(each) for each in (value if isinstance(value, list) else [value]) if each}
    return set(value) if isinstance(value, list) else set() if value in (None, "") or value is False else {value}


def _new_failures(acceptance: models.Acceptance, tags: Iterable[Tag], records: dict[str, Any]) -> Iterator[Lapse]:
    """A rate that follows the record falls again as time passes, and must not bring an acceptance back."""
    for tag in tags:
        if history := records.get(tag.id):
            for event in changed_since(history.observed(history.failures), acceptance.created_at):
                yield Lapse(f"a failure of {tag.name} was recorded", "", event.changed_at)
