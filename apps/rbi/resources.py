from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.db.models import QuerySet
from rest_framework import serializers

from apps.core.api.serializers import serializer_for
from apps.core.errors import Invalid
from apps.core.models import Plant, Row
from apps.core.resource import Resource, register
from apps.core.review_states import ReviewedResource
from apps.core.writing import Batch, Edit
from apps.rbi import api, plan_api, questions
from apps.rbi.display import Units
from apps.rbi.forms import in_units
from apps.rbi.models import (
    Assessment,
    DamageEntry,
    Equipment,
    Inspection,
    InventoryGroup,
    Part,
    Policy,
    ReplacementTable,
    Technique,
    ThicknessReading,
)
from apps.rbi.selectors import evaluate, suggested_grades, techniques_in
from apps.rbi.table_changes import shortfalls
from apps.rbi.units import quantity_of
from safetycalc.base import FieldError
from safetycalc.rbi.inputs import refuse_tank
from safetycalc.rbi.screening import CONDITIONS
from safetycalc.rbi.tables import standard_tables


def _all_fields(model: type[Row]) -> tuple[str, ...]:
    return tuple(field.name for field in model.content_fields() if field.editable)


@contextmanager
def _refusing_in_own_units(batch: Batch) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        if batch.actor.user is None or batch.actor.user.units == "si":
            raise
        units = Units(batch.actor.user.units)
        raise Invalid({place: list(map(units.worded, why)) for place, why in error.errors.items()}) from error


class Measured(Resource):
    """A number is in the SI unit that ends its field's name. Text may give another, as in `0.5 in`."""

    def parse(self, values: Mapping[str, Any], *, new: bool) -> dict[str, Any]:
        converted = dict(values)
        for name, value in values.items():
            if isinstance(value, str) and value.strip() and name in self.fields and (quantity := quantity_of(name)):
                try:
                    converted[name] = quantity.read(value, quantity.si)
                except ValueError as error:
                    raise Invalid.of(name, str(error)) from None
        return super().parse(converted, new=new)

    def adapt_form(self, form: Any, user: Any) -> None:
        in_units(form, Units(user.units))

    def create(self, batch: Batch, rows: list[Any]) -> None:
        with _refusing_in_own_units(batch):
            super().create(batch, rows)

    def update(self, batch: Batch, edits: list[Edit[Any]]) -> None:
        with _refusing_in_own_units(batch):
            super().update(batch, edits)


class OfEquipment(Measured):
    fixed = ("equipment",)

    def choices(self, plant: Plant, field: str, row: Any) -> QuerySet[Any]:
        if field == "equipment":
            return Equipment.objects.filter(plant=plant).select_related("item")
        return Part.objects.filter(plant=plant, equipment=row.equipment_id)


@register
class InventoryGroups(Measured):
    """Equipment that empties through a leak in any of it."""

    model, type, route = InventoryGroup, "inventory_group", "inventory-groups"
    fields = _all_fields(InventoryGroup)


@register
class EquipmentList(Measured):
    """Pressure equipment, for risk-based inspection. A number is in SI; text may name a unit, as in `30 in`."""

    model, type, route = Equipment, "equipment", "equipment"
    fields = _all_fields(Equipment)
    search = ("item__tag", "item__aliases", "item__description")

    def parse(self, values: Mapping[str, Any], *, new: bool) -> dict[str, Any]:
        try:
            refuse_tank(values.get("component"))
        except ValueError as error:
            raise Invalid.of("component", str(error)) from None
        return super().parse(values, new=new)

    def adapt_form(self, form: Any, user: Any) -> None:
        super().adapt_form(form, user)
        tables = ReplacementTable.in_use(form.row.plant)
        for name, known in (("fluid", tables.fluids), ("toxic_fluid", tables.toxic)):
            if name in form.fields:
                names = dict.fromkeys(["", *known, getattr(form.row, name)])
                choices = [(each, each or "—") for each in names]
                form.fields[name] = forms.ChoiceField(choices=choices, label=form.fields[name].label, required=False)
        if "conditions" in form.fields:
            form.fields["conditions"] = forms.MultipleChoiceField(
                choices=list(CONDITIONS.items()),
                widget=forms.CheckboxSelectMultiple,
                label="Service conditions",
                required=False,
            )


@register
class Parts(OfEquipment):
    """A shell, head, nozzle or run of pipe, with its assessment as of today."""

    model, type, route = Part, "equipment_part", "equipment-parts"
    fields = _all_fields(Part)
    search = ("name",)
    computed = {"result": api.PartResultSerializer(read_only=True)}
    views = api.PartViews

    def compute(self, plant: Plant, rows: Sequence[Any]) -> Sequence[Mapping[str, Any]]:
        results = {
            result["id"]: result for result in evaluate(plant, pk__in={row.equipment_id for row in rows}).results
        }
        return [{"result": api.public(results.get(str(row.pk)))} for row in rows]


@register
class ThicknessReadings(Measured):
    """One reading of a wall. To send many, by tag and part name, use `survey/`."""

    model, type, route = ThicknessReading, "thickness_reading", "thickness-readings"
    fields = _all_fields(ThicknessReading)
    fixed = ("part",)
    filters = {"equipment": "part__equipment", "since": "taken_on__gte"}
    views = api.ReadingViews

    def before_saving_form(self, form: Any, operation: Any, user: Any) -> list[Any]:
        return questions.about_reading(form, operation, Units(user.units))


@register
class Inspections(OfEquipment):
    """An inspection that was done, graded for one mechanism. With no `grade`, it takes the suggested one."""

    model, type, route = Inspection, "inspection", "inspections"
    fields = _all_fields(Inspection)
    computed: ClassVar[Mapping[str, serializers.Field]] = {
        "suggested_grade": serializers.CharField(read_only=True, allow_null=True)
    }

    @cached_property
    def serializer_class(self) -> Any:
        """A stored inspection always has a grade, and the schema promises that."""
        plain, grade = serializer_for(self), Inspection._meta.get_field("grade")
        field = serializers.ChoiceField(list(Inspection.GRADES.items()), help_text=str(grade.help_text))
        return type(plain.__name__, (plain,), {"grade": field})

    def parse(self, values: Mapping[str, Any], *, new: bool) -> dict[str, Any]:
        if values.get("grade", "" if new else None) == "":
            return super().parse({**values, "grade": "E"}, new=new) | {"grade": ""}
        return super().parse(values, new=new)

    def compute(self, plant: Plant, rows: Sequence[Any]) -> Sequence[Mapping[str, Any]]:
        return [{"suggested_grade": grade} for grade in suggested_grades(plant, [row.content() for row in rows])]

    def create(self, batch: Batch, rows: list[Any]) -> None:
        for row, grade in zip(rows, suggested_grades(batch.plant, [row.content() for row in rows]), strict=True):
            row.grade = row.grade or grade or ""
        super().create(batch, rows)

    def update(self, batch: Batch, edits: list[Edit[Any]]) -> None:
        grades = suggested_grades(batch.plant, [edit.row.content() | dict(edit.values) for edit in edits])
        graded = [
            replace(edit, values={**edit.values, "grade": grade}) if grade and edit.values.get("grade") == "" else edit
            for edit, grade in zip(edits, grades, strict=True)
        ]
        super().update(batch, graded)

    def adapt_form(self, form: Any, user: Any) -> None:
        super().adapt_form(form, user)
        names = dict.fromkeys(["", *(each.name for each in techniques_in(form.row.plant)), form.row.technique])
        choices = [(name, name or "—") for name in names]
        form.fields["technique"] = forms.ChoiceField(choices=choices, label="Technique", required=False)

    def before_saving_form(self, form: Any, operation: Any, user: Any) -> list[Any]:
        return questions.about_inspection(form, operation)


@register
class Techniques(Resource):
    """A plant's own way to inspect for a mechanism from one side, in place of the supplied one."""

    model, type, route = Technique, "inspection_technique", "inspection-techniques"
    fields = _all_fields(Technique)


@register
class DamageEntries(OfEquipment):
    """A mechanism's susceptibility, external rate or damage factor, with its source."""

    model, type, route = DamageEntry, "damage_entry", "damage-entries"
    fields = _all_fields(DamageEntry)

    def adapt_form(self, form: Any, user: Any) -> None:
        """Where the mechanism is known, only the figure that it uses is shown."""
        super().adapt_form(form, user)
        if form.row.mechanism:
            unused = set(DamageEntry.FIGURE_OF_MODEL.values()) - {DamageEntry.figure_of(form.row.mechanism)}
            for name in unused & form.fields.keys():
                form.fields[name].widget = forms.HiddenInput()
            form.fields["mechanism"].choices = [(form.row.mechanism, str(form.row))]


@register
class Policies(Measured):
    """A plant's management score, risk target, matrix and intervals. It has one."""

    model, type, route = Policy, "inspection_criteria", "inspection-criteria"
    fields = _all_fields(Policy)
    not_in_form = ("levels", "factor_edges", "area_edges_m2", "thinning_edition")
    views = plan_api.PolicyViews
    actions = frozenset({"create", "update"})


@register
class ReplacementTables(Resource):
    """A table from the plant's own copy of API RP 581. Deleting it brings back the supplied one."""

    model, type, route = ReplacementTable, "inspection_table", "inspection-tables"
    fields = _all_fields(ReplacementTable)
    fixed = ("name",)

    def before_saving_form(self, form: Any, operation: Any, user: Any) -> list[Any]:
        if "rows" in operation.values:
            name = operation.values.get("name", form.row.name)
            try:
                new = standard_tables().replaced(name, operation.values["rows"], "")
            except FieldError as error:
                raise Invalid.of("rows", str(error)) from None
            if lacking := shortfalls(form.row.plant, name, new):
                raise Invalid({"rows": lacking})
        return []

    def effects_of_deleting(self, row: Any) -> list[str]:
        return shortfalls(row.plant, row.name, standard_tables())


@register
class Assessments(ReviewedResource):
    """Equipment assessed on one date, to be reviewed and printed."""

    model, type, route = Assessment, "assessment", "assessments"
    fields = _all_fields(Assessment)
    views = api.AssessmentViews

    def adapt_form(self, form: Any, user: Any) -> None:
        if form.row._state.adding:
            form.initial["units"] = user.units
