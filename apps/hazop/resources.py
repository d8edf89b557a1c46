from typing import Any

from django.db.models import QuerySet

from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import Plant
from apps.core.resource import Resource, register
from apps.core.writing import Batch
from apps.hazop import models
from apps.hazop.models.base import ARCHIVED, StudyRow
from apps.hazop.ranking import CODE_FIELDS


@register
class Studies(Resource):
    model = models.Study
    type = "study"
    route = "studies"
    fields = ("name", "number", "scope", "criteria", "archived")
    fixed = ("criteria",)
    search = ("name", "number")


class InStudy(Resource):
    fixed: Any = ("study",)

    def choices(self, plant: Plant, field: str, row: Any) -> QuerySet[Any]:
        offered = super().choices(plant, field, row)
        if issubclass(offered.model, StudyRow) and getattr(row, "study_id", None):
            return offered.filter(**{offered.model.study_path: row.study_id})
        return offered

    def delete(self, batch: Batch, row: Any) -> None:
        if row.home().archived:
            raise Invalid.of(WHOLE_ROW, ARCHIVED)
        super().delete(batch, row)


@register
class TeamMembers(InStudy):
    model = models.TeamMember
    type = "team_member"
    route = "team-members"
    fields = ("study", "name", "role", "company")


@register
class Meetings(InStudy):
    model = models.Meeting
    type = "meeting"
    route = "meetings"
    fields = ("study", "date", "attended", "notes")


@register
class Drawings(InStudy):
    model = models.Drawing
    type = "drawing"
    route = "drawings"
    fields = ("study", "number", "title", "revision")


@register
class StudyNodes(InStudy):
    model = models.StudyNode
    type = "study_node"
    route = "study-nodes"
    fields = ("study", "node", "position", "drawings", "notes")


@register
class Deviations(InStudy):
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
    model = models.Cause
    type = "cause"
    route = "causes"
    fields = ("deviation", "position", "text", "item", "likelihood", "notes")
    fixed = ()
    filters = {"study": model.study_path, "study_node": "deviation__study_node"}
    search = ("text",)


@register
class Consequences(InStudy):
    model = models.Consequence
    type = "consequence"
    route = "consequences"
    fields = ("cause", "position", "text", "safeguards", "recommendations", *CODE_FIELDS, "notes")
    fixed = ()
    filters = {"study": model.study_path, "study_node": "cause__deviation__study_node"}
    search = ("text",)


@register
class Safeguards(InStudy):
    model = models.Safeguard
    type = "safeguard"
    route = "safeguards"
    fields = ("study", "text", "kind", "items")
    search = ("text",)


@register
class Recommendations(InStudy):
    model = models.Recommendation
    type = "recommendation"
    route = "recommendations"
    fields = ("study", "number", "text", "owner", "due", "state", "reason")
    fixed = ("study", "number")
    filters = {"state": "state", "owner": "owner__iexact", "due_before": "due__lt"}
    search = ("text", "owner")


@register
class Comments(InStudy):
    model = models.Comment
    type = "comment"
    route = "comments"
    fields = ("study", *model.SUBJECTS, "text")
    read_only = ("author",)
    # Words stay as their author wrote them.
    actions = frozenset({"create", "delete", "restore"})

    def create(self, batch: Batch, rows: list[Any]) -> None:
        for row in rows:
            row.author = batch.actor.name[:200]
        super().create(batch, rows)


@register
class ParkedQuestions(InStudy):
    model = models.ParkedQuestion
    type = "parked_question"
    route = "parked-questions"
    fields = ("study", "study_node", "text", "owner", "answer", "closed")
    search = ("text",)


@register
class GuidewordLists(Resource):
    model = models.GuidewordList
    type = "guideword_list"
    route = "guideword-lists"
    fields = ("parameter", "guidewords", "for_new_nodes")
