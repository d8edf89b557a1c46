"""The routes of files, sheets and revisions, beyond those that every resource has."""

from dataclasses import asdict
from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import JsonParser, read_body, read_query
from apps.core.api.views import JobSerializer
from apps.core.errors import Invalid
from apps.core.models import Job, Plant
from apps.core.roles import Need
from apps.core.writing import writing
from apps.drawings import finding, hooks, viewer_data
from apps.drawings.comparison import TagChange, compare
from apps.drawings.models import DrawingRevision, Sheet
from apps.drawings.reading import MOST_SHEETS
from apps.drawings.selectors import previous_of, sheets_in_use
from apps.drawings.services import filing, marks, uploading
from apps.plants.models import Item
from apps.studies.models import Study

MOST_FOUND = 200


def _objects(help_text: str) -> serializers.Field:
    return serializers.ListField(child=serializers.DictField(), read_only=True, help_text=help_text)


def _study_in(plant: Plant, pk: UUID | None) -> Study | None:
    study = Study.objects.filter(plant=plant, pk=pk).select_related("plant").first() if pk else None
    if pk and study is None:
        raise Invalid.of("study", "The plant has no such study.")
    return study


class UploadSerializer(serializers.Serializer):
    plant = serializers.CharField(help_text="The plant's code.")
    file = serializers.FileField(allow_empty_file=True, help_text="A PDF, or an image.")


class FileViews:
    row: Any
    shown: Any
    parser_classes = (JsonParser, parsers.MultiPartParser)

    @extend_schema(request={"multipart/form-data": UploadSerializer})
    def create(self, request: Request) -> Response:
        """Upload a file. Ask its `job_url` until it is read, then confirm its sheets at `drawing-sheets/file/`."""
        actor = actor_of(request)
        sent = UploadSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        plant = actor.plant(sent.validated_data["plant"], Need.EDIT)
        return Response(self.shown([uploading.upload(actor, plant, sent.validated_data["file"])])[0], 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="read-again")
    def read_again(self, request: Request, pk: str) -> Response:
        """Read the file with today's tags and pattern. What people placed or removed stands."""
        file = self.row(Need.EDIT)
        uploading.read_again(actor_of(request), file.plant, [file])
        return Response(self.shown([self.row()])[0])


class FilingSerializer(serializers.Serializer):
    sheet = serializers.UUIDField()
    number = serializers.CharField(max_length=200)
    revision = serializers.CharField(max_length=40)
    title = serializers.CharField(max_length=300, default="", allow_blank=True)
    further = serializers.BooleanField(default=False, help_text="It may join a revision that was filed before.")


class FilingsSerializer(serializers.Serializer):
    plant = serializers.CharField(write_only=True)
    study = serializers.UUIDField(default=None, write_only=True, help_text="It takes the drawings that it lacks.")
    sheets = serializers.ListField(child=FilingSerializer(), min_length=1, max_length=MOST_SHEETS, write_only=True)
    revisions = serializers.ListField(child=serializers.UUIDField(), read_only=True)


class StudyQuery(serializers.Serializer):
    study = serializers.UUIDField(default=None, help_text="Keep to this study's drawings and nodes.")


class SetQuery(StudyQuery):
    plant = serializers.CharField()


class FindQuery(SetQuery):
    q = serializers.CharField(default="", max_length=200, help_text="Part of a tag.")
    item = serializers.ListField(child=serializers.UUIDField(), default=list, max_length=100, help_text="Tagged items.")


class OverlayQuery(SetQuery):
    name = serializers.CharField(help_text="`risk` or `barriers`.")


class SheetSetSerializer(serializers.Serializer):
    results = _objects("`id`, `label`, `title`, and the `nodes` that are marked on it.")


class FoundTagsSerializer(serializers.Serializer):
    results = _objects("`id` of the place, `tag`, `sheet`, and the `item` if it was asked for.")


class ShadingSerializer(serializers.Serializer):
    legend = _objects("`letter`, `label` and `colour`.")
    items = serializers.DictField(child=serializers.IntegerField(), help_text="By item, its entry of the legend.")
    note = serializers.CharField()


class SheetContentsSerializer(serializers.Serializer):
    sequence = serializers.IntegerField(help_text="Ask `changes/` for what came after this.")
    tags = _objects("Each place, with its `item`, the nodes that have `marked` it, and whether it is `in_no_node`.")
    items = serializers.DictField(help_text="The items that are on the sheet, by id.")
    nodes = _objects("`id`, `name` and `colour`.")
    rows = _objects("The sheet's marks and the chosen colours, each with its `type`.")


class SheetViews:
    row: Any

    @extend_schema(request=FilingsSerializer, responses=FilingsSerializer)
    @action(detail=False, methods=["post"])
    def file(self, request: Request) -> Response:
        """Confirm which drawing and revision each waiting sheet is, all or nothing."""
        actor, asked = actor_of(request), read_body(FilingsSerializer, request)
        plant = actor.plant(asked["plant"], Need.EDIT)
        sheets = Sheet.objects.filter(plant=plant).in_bulk([each["sheet"] for each in asked["sheets"]])
        if unknown := [index for index, each in enumerate(asked["sheets"]) if each["sheet"] not in sheets]:
            raise Invalid({f"sheets.{index}.sheet": ["The plant has no such sheet."] for index in unknown})
        filings = [filing.Filing(**each | {"sheet": sheets[each["sheet"]]}) for each in asked["sheets"]]
        try:
            revisions = filing.file_sheets(actor, plant, filings, _study_in(plant, asked["study"]))
        except Invalid as error:
            errors = {f"sheets.{path}" if path[0].isdecimal() else path: why for path, why in error.errors.items()}
            raise Invalid(errors) from error
        return Response({"revisions": [revision.pk for revision in revisions]})

    @extend_schema(parameters=[SetQuery], responses=SheetSetSerializer)
    @action(detail=False, url_path="in-use")
    def in_use(self, request: Request) -> Response:
        """The sheets of the revisions that a study names, or with no study those of each drawing's latest."""
        plant, study, _ = _scope(SetQuery, request)
        return Response({"results": viewer_data.sheet_set(plant, study)})

    @extend_schema(parameters=[FindQuery], responses=FoundTagsSerializer)
    @action(detail=False)
    def find(self, request: Request) -> Response:
        """Up to 200 places of tags on the sheets in use."""
        plant, study, query = _scope(FindQuery, request)
        sheets = sheets_in_use(plant, study)
        items = finding.items_by_key(Item.objects.filter(plant=plant, pk__in=query["item"]))
        places = [
            *finding.places_of(sheets, items)[:MOST_FOUND],
            *finding.search(plant, sheets, query["q"], MOST_FOUND),
        ]
        results = [
            {"id": each.pk, "tag": each.tag, "sheet": each.sheet_id, "item": getattr(items.get(each.key), "pk", None)}
            for each in places[:MOST_FOUND]
        ]
        return Response({"results": results})

    @extend_schema(parameters=[OverlayQuery], responses=ShadingSerializer)
    @action(detail=False)
    def overlay(self, request: Request) -> Response:
        """How an overlay colours the plant's tagged items."""
        plant, study, query = _scope(OverlayQuery, request)
        overlays = {overlay.name: overlay for overlay in hooks.overlays}
        if query["name"] not in overlays:
            raise Invalid.of("name", f"This must be one of {', '.join(overlays)}.")
        shading = overlays[query["name"]].shade(plant, study)
        entries = {shade: at for at, shade in enumerate(shading.legend)}
        items = {str(pk): entries[shade] for pk, shade in shading.items.items()}
        return Response({"legend": list(map(asdict, shading.legend)), "items": items, "note": shading.note})

    @extend_schema(parameters=[StudyQuery], responses=SheetContentsSerializer)
    @action(detail=True)
    def contents(self, request: Request, pk: str) -> Response:
        """The sheet's tags and marks, and which lie under which."""
        sheet = self.row()
        return Response(viewer_data.contents(sheet, _study_in(sheet.plant, read_query(StudyQuery, request)["study"])))

    @extend_schema(request=None, responses={202: JobSerializer, 204: None})
    @action(detail=True, methods=["post"])
    def tiles(self, request: Request, pk: str) -> Response:
        """Make the sheet's picture again from its file if it is missing, as it is after a restore."""
        sheet = self.row()
        if viewer_data.has_tiles(sheet):
            return Response(status=204)
        job = uploading.remake_tiles(actor_of(request), sheet)
        return Response(JobSerializer(Job.objects.get(pk=job.pk)).data, 202)


def _scope(query: type[SetQuery], request: Request) -> tuple[Plant, Study | None, dict[str, Any]]:
    asked = read_query(query, request)
    plant = actor_of(request).plant(asked["plant"])
    return plant, _study_in(plant, asked["study"]), asked


class SinceQuery(serializers.Serializer):
    since = serializers.UUIDField(default=None, help_text="Another revision. If left out, the one before.")


class RevisionChangesSerializer(serializers.Serializer):
    since = serializers.UUIDField()
    came = _objects("`tag`, `item`, `place` and the `nodes` that it touches.")
    went = _objects("The same.")
    nodes = _objects("`id` and `name` of each touched node, with the tags that `came` and `went`.")
    unread = serializers.ListField(
        child=serializers.UUIDField(), help_text="Sheets whose tags could not be read, which makes the lists doubtful."
    )


class MarksTakenSerializer(serializers.Serializer):
    marks = serializers.ListField(child=serializers.UUIDField())


def _change(change: TagChange) -> dict[str, Any]:
    nodes = [node.pk for node in change.nodes]
    return {"tag": change.tag, "item": change.item and change.item.pk, "place": change.place.pk, "nodes": nodes}


class RevisionViews:
    row: Any

    @extend_schema(parameters=[SinceQuery], responses=RevisionChangesSerializer)
    @action(detail=True)
    def changes(self, request: Request, pk: str) -> Response:
        """The tags that came and went, and the nodes that they touch."""
        revision, since = self.row(), read_query(SinceQuery, request)["since"]
        siblings = DrawingRevision.objects.filter(drawing=revision.drawing_id)
        if not (before := siblings.filter(pk=since).first() if since else previous_of(revision)):
            raise Invalid.of("since", "The drawing has no such revision." if since else "This is the first revision.")
        found = compare(before, revision)
        nodes = [
            {
                "id": each.node.pk,
                "name": each.node.name,
                "came": [change.tag for change in each.came],
                "went": [change.tag for change in each.went],
            }
            for each in found.nodes
        ]
        tags = {"came": list(map(_change, found.came)), "went": list(map(_change, found.went))}
        return Response({"since": before.pk, **tags, "nodes": nodes, "unread": [sheet.pk for sheet in found.unread]})

    @extend_schema(request=None, responses=MarksTakenSerializer)
    @action(detail=True, methods=["post"], url_path="take-marks-over")
    def take_marks_over(self, request: Request, pk: str) -> Response:
        """Copy, unconfirmed, the previous revision's marks of each node that this one has none of."""
        revision = self.row(Need.EDIT)
        with writing(actor_of(request), revision.plant, f"Took marks over to {revision}") as batch:
            return Response({"marks": [mark.pk for mark in marks.take_marks_over(batch, batch.current(revision))]})
