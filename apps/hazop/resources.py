from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django.db.models import QuerySet
from rest_framework import serializers

from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import Plant
from apps.core.resource import ArchivableResource, Resource, register
from apps.core.writing import Batch
from apps.hazop import api, models
from apps.hazop.models.base import ARCHIVED, StudyRow
from apps.hazop.ranking import CODE_FIELDS
from apps.hazop.selectors import risks_of


@register
class Studies(ArchivableResource):
    """A HAZOP and its LOPA scenarios. It keeps its risk criteria until it is moved to others."""

    model = models.Study
    type = "study"
    route = "studies"
    fields = ("name", "number", "scope", "criteria", "archived")
    fixed = ("criteria",)
    not_in_form = ("criteria", "archived")
    search = ("name", "number")
    views = api.StudyViews


class InStudy(Resource):
    fixed: ClassVar[tuple[str, ...]] = ("study",)

    def choices(self, plant: Plant, field: str, row: Any) -> QuerySet[Any]:
        offered = super().choices(plant, field, row)
        if offered.model is models.StudyNode:
            offered = offered.select_related("node")
        if issubclass(offered.model, StudyRow) and getattr(row, "study_id", None):
            return offered.filter(**{offered.model.study_path: row.study_id})
        return offered

    def delete(self, batch: Batch, row: Any) -> None:
        if row.home().archived:
            raise Invalid.of(WHOLE_ROW, ARCHIVED)
        super().delete(batch, row)


@register
class TeamMembers(InStudy):
    """The people who do a study."""

    model = models.TeamMember
    type = "team_member"
    route = "team-members"
    fields = ("study", "name", "role", "company")


@register
class Meetings(InStudy):
    """A study's meetings, and who attended."""

    model = models.Meeting
    type = "meeting"
    route = "meetings"
    fields = ("study", "date", "attended", "notes")


@register
class Drawings(InStudy):
    """The drawings that a study relies on, with their revisions."""

    model = models.Drawing
    type = "drawing"
    route = "drawings"
    fields = ("study", "number", "title", "revision")


@register
class StudyNodes(InStudy):
    """The plant's nodes that a study takes, in its order."""

    model = models.StudyNode
    type = "study_node"
    route = "study-nodes"
    fields = ("study", "node", "position", "drawings", "notes")


@register
class Deviations(InStudy):
    """The ways in which a node can leave its design intent."""

    model = models.Deviation
    type = "deviation"
    route = "deviations"
    fields = (
        *("study_node", "position", "guideword", "parameter", "text", "item"),
        *("no_credible_cause", "evidence", "evidence_url", "notes"),
    )
    fixed = ()
    filters = {"study": model.study_path}
    search = ("text",)


@register
class Causes(InStudy):
    """What can bring a deviation about."""

    model = models.Cause
    type = "cause"
    route = "causes"
    fields = ("deviation", "position", "text", "item", "likelihood", "notes")
    fixed = ()
    filters = {"study": model.study_path, "study_node": "deviation__study_node"}
    search = ("text",)


@register
class Consequences(InStudy):
    """The worksheet's rows. Codes are those of the study's risk criteria."""

    model = models.Consequence
    type = "consequence"
    route = "consequences"
    fields = ("cause", "position", "text", "safeguards", "recommendations", *CODE_FIELDS, "notes")
    fixed = ()
    filters = {"study": model.study_path, "study_node": "cause__deviation__study_node"}
    search = ("text",)
    views = api.ConsequenceViews
    computed = {
        "rank": serializers.CharField(
            read_only=True, allow_null=True, help_text="Before safeguards, else the first given."
        ),
        "ranks": serializers.DictField(read_only=True, help_text="The rank's code at `before`, `with` and `after`."),
        "needs_lopa": serializers.BooleanField(read_only=True),
    }

    def compute(self, plant: Plant, rows: Sequence[models.Consequence]) -> list[Mapping[str, Any]]:
        return [
            {
                "rank": risk.rank_code,
                "ranks": {stage: each.rank and each.rank.code for stage, each in risk.stages.items()},
                "needs_lopa": risk.needs_lopa,
            }
            for risk in risks_of(rows)
        ]


@register
class Safeguards(InStudy):
    """A safeguard is one record, however many consequences list it."""

    model = models.Safeguard
    type = "safeguard"
    route = "safeguards"
    fields = ("study", "text", "kind", "items")
    search = ("text",)


@register
class Recommendations(InStudy):
    """A recommendation keeps its number, and may be listed by many consequences."""

    model = models.Recommendation
    type = "recommendation"
    route = "recommendations"
    fields = ("study", "number", "text", "owner", "due", "state", "reason")
    fixed = ("study", "number")
    filters = {"state": "state", "owner": "owner__iexact", "due_before": "due__lt"}
    not_in_form = ("number",)
    search = ("text", "owner")
    computed = {"overdue": serializers.BooleanField(read_only=True)}

    def compute(self, plant: Plant, rows: Sequence[models.Recommendation]) -> list[Mapping[str, Any]]:
        today = plant.today()
        return [{"overdue": row.is_overdue(today)} for row in rows]


@register
class Comments(InStudy):
    """Remarks on a deviation, cause, consequence, safeguard or recommendation."""

    model = models.Comment
    type = "comment"
    route = "comments"
    fields = ("study", *model.SUBJECTS, "text")
    read_only = ("author",)
    not_in_form = model.SUBJECTS
    # Words stay as their author wrote them.
    actions = frozenset({"create", "delete", "restore"})

    def create(self, batch: Batch, rows: list[Any]) -> None:
        for row in rows:
            row.author = batch.actor.name[:200]
        super().create(batch, rows)


@register
class ParkedQuestions(InStudy):
    """Questions that a team has set aside for later."""

    model = models.ParkedQuestion
    type = "parked_question"
    route = "parked-questions"
    fields = ("study", "study_node", "text", "owner", "answer", "closed")
    search = ("text",)


@register
class GuidewordLists(Resource):
    """The guidewords that a plant applies to each parameter."""

    model = models.GuidewordList
    type = "guideword_list"
    route = "guideword-lists"
    fields = ("parameter", "guidewords", "for_new_nodes")
