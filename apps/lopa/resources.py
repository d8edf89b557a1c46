from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import Plant
from apps.core.resource import Resource, register
from apps.core.writing import Batch, Edit
from apps.core.writing.cascade import describe
from apps.hazop.models import Consequence
from apps.lopa import services, words
from apps.lopa.analysis import analyse
from apps.lopa.api.actions import LayerActions, LibraryActions, ScenarioActions
from apps.lopa.api.serializers import ScenarioResultSerializer
from apps.lopa.models import Acceptance, Cause, Credit, Layer, LibraryEntry, Modifier, Scenario
from apps.studies.resources import InStudy
from safetycalc.lopa.kinds import LAYER_KINDS
from safetycalc.risk import RECEPTORS

_MOST_NAMED = 5


@register
class Scenarios(InStudy):
    """One consequence of a study, with the risk reduction that it lacks."""

    model = Scenario
    type = "lopa_scenario"
    route = "lopa-scenarios"
    fields = (
        *("study", "position", "title", "event", "node", "function"),
        *(f"{field}_{receptor}" for field in ("severity", "tolerable") for receptor in RECEPTORS),
        *("fuzzy_severity", "impact_people", "impact_business", "impact_environment", "notes"),
    )
    fixed = ("study",)
    search = ("title", "event")
    computed = {"result": ScenarioResultSerializer(read_only=True)}
    views = ScenarioActions

    def compute(self, plant: Plant, rows: Sequence[Scenario]) -> list[Mapping[str, Any]]:
        analysed = analyse(plant, Scenario.objects.filter(pk__in=[row.pk for row in rows])).scenarios
        # A colleague may have deleted a row since it was read.
        return [{"result": each.as_json() if (each := analysed.get(str(row.pk))) else None} for row in rows]


class _FromLibrary(Resource):
    """A row that takes its kind, and its name if it has none, from the library entry that is chosen for it."""

    name_field = "name"

    def choices(self, plant: Plant, field: str, row: Any) -> Any:
        rows = super().choices(plant, field, row)
        return rows.filter(category=self.model.category) if field == "library_entry" else rows

    def _entries(self, plant: Plant, ids: Sequence[Any]) -> dict[str, LibraryEntry]:
        entries = LibraryEntry.objects.filter(plant=plant, category=self.model.category) if any(ids) else ()
        return {str(entry.pk): entry for entry in entries}

    def create(self, batch: Batch, rows: list[Any]) -> None:
        entries = self._entries(batch.plant, [row.library_entry_id for row in rows])
        for row in rows:
            if entry := entries.get(str(row.library_entry_id)):
                row.kind = row.kind or entry.kind
                setattr(row, self.name_field, getattr(row, self.name_field) or entry.name)
        batch.create_many(rows)

    def update(self, batch: Batch, edits: list[Edit[Any]]) -> None:
        chosen = [getattr(value, "pk", value) for value in (edit.values.get("library_entry") for edit in edits)]
        entries = self._entries(batch.plant, chosen)
        for index, (edit, key) in enumerate(zip(edits, chosen, strict=True)):
            if (entry := entries.get(str(key))) and entry.pk != edit.row.library_entry_id:
                edits[index] = replace(edit, values={"kind": entry.kind, **edit.values})
        batch.update_many(edits)


@register
class Causes(_FromLibrary, InStudy):
    """An initiating cause. One with no tag takes the first that its text names, and follows that text."""

    model = Cause
    type = "lopa_cause"
    route = "lopa-causes"
    fields = (
        *("scenario", "position", "text", "kind", "item", "basis", "frequency_per_year", "library_entry", "source"),
        *("logic_solver", "operator", "consequence"),
    )
    read_only = ("hazop_seen",)
    fixed = ("scenario", "consequence")
    filters = {"study": "scenario__study"}
    search = ("text",)
    alike = ("scenario", "text")
    name_field = "text"

    def choices(self, plant: Plant, field: str, row: Any) -> Any:
        return Consequence.objects.none() if field == "consequence" else super().choices(plant, field, row)

    def create(self, batch: Batch, rows: list[Cause]) -> None:
        words.link_new_causes(batch.plant, rows)
        services.note_hazop_rows(rows)
        super().create(batch, rows)

    def update(self, batch: Batch, edits: list[Edit[Cause]]) -> None:
        super().update(batch, words.relink_causes(batch.plant, edits))


@register
class Layers(_FromLibrary):
    """The plant's protection layers. One takes the tags and the SIF that its name holds, and follows that name."""

    model = Layer
    type = "lopa_layer"
    route = "lopa-layers"
    fields = (
        *("name", "kind", "state", "pfd", "library_entry", "source", "items", "logic_solver", "function", "safeguard"),
        *(
            "acts",
            "outside_control_system",
            "response_minutes",
            "operator",
            "feature",
            "test_interval_h",
            "commissioned",
        ),
    )
    filters = {"kind": "kind", "state": "state"}
    search = ("name",)
    views = LayerActions

    def delete(self, batch: Batch, row: Layer) -> None:
        crediting = Scenario.objects.filter(pk__in=Credit.objects.filter(layer=row).values("cause__scenario"))
        if named := [describe(scenario) for scenario in crediting[: _MOST_NAMED + 1]]:
            users = ", ".join(named[:_MOST_NAMED]) + (" and others" if named[_MOST_NAMED:] else "")
            raise Invalid.of(
                WHOLE_ROW, f"This is in use by {users}. If it has left the plant, set its state to removed."
            )
        super().delete(batch, row)

    def create(self, batch: Batch, rows: list[Layer]) -> None:
        words.link_new_layers(batch.plant, rows)
        super().create(batch, rows)

    def update(self, batch: Batch, edits: list[Edit[Layer]]) -> None:
        super().update(batch, words.relink_layers(batch.plant, edits))


@register
class Credits(InStudy):
    """A layer counts against a cause only through a credit."""

    model = Credit
    type = "lopa_credit"
    route = "lopa-credits"
    fields = ("cause", "layer", "pfd")
    fixed = ("cause", "layer")
    filters = {"scenario": "cause__scenario", "study": "cause__scenario__study"}
    alike = ("cause", "layer")

    def likeness(self, content: Mapping[str, Any]) -> Hashable:
        """Credits that stand in one column of the sheet."""
        kind = Layer.all_objects.filter(pk=content["layer"]).values_list("kind", flat=True).first()
        return str(content["cause"]), LAYER_KINDS[kind].family if kind in LAYER_KINDS else "other"


@register
class Modifiers(_FromLibrary, InStudy):
    """Enabling conditions and conditional probabilities."""

    model = Modifier
    type = "lopa_modifier"
    route = "lopa-modifiers"
    fields = ("scenario", "cause", "name", "kind", "value", "library_entry", "receptor", "reason")
    fixed = ("scenario",)
    alike = ("scenario", "cause", "kind")

    def choices(self, plant: Plant, field: str, row: Any) -> Any:
        rows = super().choices(plant, field, row)
        return rows.filter(scenario=row.scenario_id) if field == "cause" else rows


@register
class LibraryEntries(Resource):
    """The plant's agreed figures. `preview` shows what a new value would move."""

    model = LibraryEntry
    type = "lopa_library_entry"
    route = "lopa-library"
    fields = ("category", "kind", "name", "value", "best", "source")
    fixed = ("category",)
    filters = {"category": "category", "kind": "kind"}
    search = ("name", "source")
    views = LibraryActions


@register
class Acceptances(InStudy):
    """Accept a finding by posting its `study`, `scenario`, `key` and `fingerprint` with a reason."""

    model = Acceptance
    type = "lopa_acceptance"
    route = "lopa-acceptances"
    fields = ("study", "scenario", "key", "fingerprint", "reason")
    read_only = ("finding", "accepted_by")
    actions = frozenset({"create", "delete", "restore"})

    def create(self, batch: Batch, rows: list[Acceptance]) -> None:
        services.accept_findings(batch, rows)
