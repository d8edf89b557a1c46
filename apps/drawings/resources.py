from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from rest_framework import serializers

from apps.core.models import Plant
from apps.core.resource import Resource, register
from apps.core.writing import Batch, Edit
from apps.drawings import api, models
from apps.drawings.selectors import records_of
from apps.drawings.services import filing, uploading


@register
class PlantDrawings(Resource):
    """A plant's P&IDs. One is made by filing a sheet. A study names it by its number, in `drawings/`."""

    model = models.PlantDrawing
    type = "plant_drawing"
    route = "plant-drawings"
    fields = ("number", "title")
    search = ("number", "title")
    actions = frozenset({"update", "delete", "restore"})

    def update(self, batch: Batch, edits: list[Edit[models.PlantDrawing]]) -> None:
        for edit, saved in zip(edits, batch.update_many(edits), strict=True):
            if saved.number != edit.row.number:
                filing.follow_correction(batch, records_of(batch.plant, edit.row.key), "number", saved.number)


@register
class DrawingRevisions(Resource):
    """The kept revisions of a drawing."""

    model = models.DrawingRevision
    type = "drawing_revision"
    route = "drawing-revisions"
    fields = ("label", "position")
    read_only = ("drawing",)
    not_in_form = ()
    actions = frozenset({"update", "delete", "restore"})
    views = api.RevisionViews

    def update(self, batch: Batch, edits: list[Edit[models.DrawingRevision]]) -> None:
        for edit, saved in zip(edits, batch.update_many(edits), strict=True):
            if saved.label != edit.row.label:
                records = records_of(batch.plant, saved.drawing.key, edit.row.key)
                filing.follow_correction(batch, records, "revision", saved.label)


@register
class DrawingFiles(Resource):
    """Uploaded PDFs and images."""

    model = models.DrawingFile
    type = "drawing_file"
    route = "drawing-files"
    read_only = ("name", "sha256")
    computed = {
        "state": serializers.ChoiceField(["reading", "read", "failed"], read_only=True),
        "failure": serializers.CharField(read_only=True),
        "job_url": serializers.CharField(read_only=True, allow_null=True),
        "file_url": serializers.CharField(read_only=True),
    }
    actions = frozenset({"delete"})
    views = api.FileViews

    def delete(self, batch: Batch, row: models.DrawingFile) -> None:
        uploading.discard_file(batch, row)

    def rows(self) -> QuerySet[Any]:
        return super().rows().select_related("job")

    def compute(self, plant: Plant, rows: Sequence[models.DrawingFile]) -> list[Mapping[str, Any]]:
        return [
            {
                "state": row.state,
                "failure": row.failure,
                "job_url": reverse("api:job-detail", args=[row.job_id]) if row.job_id else None,
                "file_url": reverse("api:file-detail", args=[row.file_id]),
            }
            for row in rows
        ]


@register
class Sheets(Resource):
    """The pages of uploaded files. One with no `revision` waits to be filed, and may be deleted."""

    model = models.Sheet
    type = "drawing_sheet"
    route = "drawing-sheets"
    read_only = (
        *("file", "index", "revision", "number", "width_pt", "height_pt", "width_px", "height_px", "problem"),
        *("tags_read", "suggested_number", "suggested_revision", "suggested_title"),
    )
    actions = frozenset({"delete"})
    views = api.SheetViews

    def delete(self, batch: Batch, row: models.Sheet) -> None:
        uploading.discard_sheets(batch, [row])


@register
class TagPlaces(Resource):
    """Where a tag stands on a sheet: its middle and size, as shares of the sheet from its top left."""

    model = models.TagPlace
    type = "tag_place"
    route = "tag-places"
    fields = ("sheet", "tag", "x", "y", "width", "height")
    fixed = ("sheet",)
    read_only = ("key", "origin")
    filters = {"key": "key"}
    search = ("tag", "key")


@register
class Marks(Resource):
    """A node's highlighter strokes and areas."""

    model = models.Mark
    type = "drawing_mark"
    route = "drawing-marks"
    fields = ("sheet", "node", "shape", "points", "width_pt", "confirmed")
    fixed = ("sheet",)


@register
class NodeColours(Resource):
    """The highlighter that was chosen for a node. Other nodes take the colours in turn."""

    model = models.NodeColour
    type = "node_colour"
    route = "node-colours"
    fields = ("node", "colour")
    fixed = ("node",)


@register
class TagPatterns(Resource):
    """How a plant's tags look, in place of the usual forms. A plant has one at most."""

    model = models.TagPattern
    type = "tag_pattern"
    route = "tag-patterns"
    fields = ("pattern",)
