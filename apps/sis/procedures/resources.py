from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body
from apps.core.api.resources import Reading
from apps.core.errors import WHOLE_ROW, Invalid, counted_from
from apps.core.models import Plant
from apps.core.resource import Resource, register
from apps.core.roles import Need
from apps.core.writing import Batch, Edit, writing
from apps.sis.models import ENTRY_FIELDS, STEP_FIELDS, Procedure, ProcedureStep, ProofLine, ProofSheet
from apps.sis.procedures import sheets
from apps.sis.procedures.following import follow_design, make_procedure
from apps.sis.procedures.selectors import changes_for, results_for
from apps.sis.procedures.signing import sign

_STATES = "not done, passed, put right or failed"


class ProcedureViews(Reading):
    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="follow-design", url_name="follow-design")
    def follow(self, request: Request, pk: str) -> Response:
        """Bring the steps in line with today's design and SRS. Edits stay where those have not changed."""
        row = self.row(Need.EDIT)
        with writing(actor_of(request), row.plant, f"Updated the procedure “{row}” from the design") as batch:
            row = follow_design(batch, row)
        return Response(self.shown([row])[0])


@register
class Procedures(Resource):
    """How a SIF is tested. Creating one makes its steps from the design and the SRS."""

    model = Procedure
    type = "proof_procedure"
    route = "proof-procedures"
    fields = ("function", "kind", "notes")
    fixed = ("function", "kind")
    filters = {"kind": "kind"}
    computed = {
        "outdated": serializers.ListField(
            child=serializers.CharField(), read_only=True, help_text="What has changed in the design or the SRS since."
        )
    }
    views = ProcedureViews

    def compute(self, plant: Plant, rows: Sequence[Procedure]) -> list[Mapping[str, Any]]:
        return [{"outdated": changes} for changes in changes_for(plant, rows)]

    def create(self, batch: Batch, rows: list[Procedure]) -> None:
        for index, row in enumerate(rows):
            with counted_from(index):
                make_procedure(batch, row)


@register
class Steps(Resource):
    """The steps of a procedure. A sheet takes a copy, so a change here never reaches a test that has begun."""

    model = ProcedureStep
    type = "proof_step"
    route = "proof-steps"
    fields = ("procedure", "text", "expected", "kind", "item", "low", "high", "unit", "section", "position")
    fixed = ("procedure",)
    not_in_form = ()


class SignatureSerializer(serializers.Serializer):
    tested_on = serializers.DateField()
    seen = serializers.CharField(default="", help_text="The sheet's `fingerprint`. It is refused if that has changed.")
    incomplete = serializers.BooleanField(default=False, help_text="Needed to sign with steps that are not done.")


class SheetViews(Reading):
    @extend_schema(request=SignatureSerializer)
    @action(detail=True, methods=["post"])
    def sign(self, request: Request, pk: str) -> Response:
        """Freeze the sheet and write its maintenance records. Sending the same signature again changes nothing."""
        row = self.row(Need.TEST)
        return Response(self.shown([sign(actor_of(request), row, **read_body(SignatureSerializer, request))])[0])


@register
class Sheets(Resource):
    """One test of a SIF. Give a `procedure`, or as an engineer a signed sheet that it `corrects` and the `reason`."""

    model = ProofSheet
    type = "proof_sheet"
    route = "proof-sheets"
    fields = ("procedure", "items", "corrects", "reason", "work_order", "remarks")
    fixed = ("procedure", "items", "corrects", "reason")
    read_only = (
        *("function", "number", "kind", "title", "notes"),
        *("tested_on", "signed_at", "signed_by", "outdated", "records"),
    )
    filters = {"kind": "kind", "open": "signed_at__isnull"}
    search = ("title", "work_order")
    computed = {
        "state": serializers.CharField(read_only=True, help_text=f"The worst of its lines': {_STATES}."),
        "tags": serializers.ListField(
            child=serializers.DictField(), read_only=True, help_text="Each one's `item`, `tag`, `state` and `effect`."
        ),
        "fingerprint": serializers.CharField(read_only=True, help_text="It changes with every entry."),
    }
    write = Need.TEST
    views = SheetViews

    def rows(self) -> QuerySet[ProofSheet]:
        return ProofSheet.objects.defer("basis")

    def compute(self, plant: Plant, rows: Sequence[ProofSheet]) -> list[Mapping[str, Any]]:
        return [
            {
                "state": each.state,
                "tags": [{"item": t.item_id, "tag": t.tag, "state": t.state, "effect": t.effect} for t in each.tags],
                "fingerprint": each.fingerprint,
            }
            for each in results_for(rows)
        ]

    def create(self, batch: Batch, rows: list[ProofSheet]) -> None:
        for index, row in enumerate(rows):
            with counted_from(index):
                sheets.open_sheet(batch, row)

    def effects_of_deleting(self, row: ProofSheet) -> list[str]:
        if row.signed_at:
            raise Invalid.of(WHOLE_ROW, row.why_frozen)
        failed = results_for([row])[0].failures and not row.corrects_id
        return ["It holds a failure, which no record will then show."] if failed else []

    def delete(self, batch: Batch, row: ProofSheet) -> None:
        # It may hold a failure.
        batch.actor.require(Need.EDIT, batch.plant)
        self.effects_of_deleting(row)
        batch.delete(row)

    def restore(self, batch: Batch, row: ProofSheet) -> None:
        batch.actor.require(Need.EDIT, batch.plant)
        if row.deleted_at and not row.corrects_id:
            sheets.refuse_second(row)
        batch.restore(row)


@register
class Lines(Resource):
    """A sheet's steps, with what was entered as found and as left."""

    model = ProofLine
    type = "proof_line"
    route = "proof-lines"
    fields = ENTRY_FIELDS
    read_only = ("sheet", "number", "item", "tag", *STEP_FIELDS, "untagged", "entered_by", "struck_out")
    computed = {"state": serializers.CharField(read_only=True, help_text=_STATES)}
    actions = frozenset({"update"})
    write = Need.TEST

    def compute(self, plant: Plant, rows: Sequence[ProofLine]) -> list[Mapping[str, Any]]:
        return [{"state": row.state} for row in rows]

    def update(self, batch: Batch, edits: list[Edit[ProofLine]]) -> None:
        sheets.enter(batch, edits)
