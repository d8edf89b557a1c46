"""The kinds of row that make up a study, each after those that it refers to."""

from dataclasses import dataclass

from apps.core.models import Row
from apps.hazop import models as hazop
from apps.lopa import models as lopa
from apps.studies import models as studies


@dataclass(frozen=True)
class Part:
    name: str
    model: type[Row]
    plural: str
    wording: tuple[str, ...]
    """Lookups that, with the parent, say when a row that no import made is the same as a record."""
    parents: tuple[str, ...] = ()
    """The reference to the row that it lies under, or several of which one is set."""
    study: str = "study"
    """The lookup from the row to its study."""
    in_order_made: bool = False
    """It has no position, and is listed by age."""


PARTS = (
    Part("team_member", studies.TeamMember, "team members", ("name", "role"), in_order_made=True),
    Part("meeting", studies.Meeting, "meetings", ("date",), in_order_made=True),
    Part("drawing", studies.Drawing, "drawings", ("number", "revision"), in_order_made=True),
    Part("safeguard", studies.Safeguard, "safeguards", ("text",)),
    Part("recommendation", studies.Recommendation, "recommendations", ("text",)),
    Part("node", studies.StudyNode, "nodes", ("node__name",)),
    Part("deviation", hazop.Deviation, "deviations", ("text",), ("study_node",), hazop.Deviation.study_path),
    Part("cause", hazop.Cause, "causes", ("text",), ("deviation",), hazop.Cause.study_path),
    Part("consequence", hazop.Consequence, "consequences", ("text",), ("cause",), hazop.Consequence.study_path),
    Part("question", studies.ParkedQuestion, "parked questions", ("text",), in_order_made=True),
    Part("comment", hazop.Comment, "comments", ("text",), hazop.Comment.SUBJECTS, in_order_made=True),
    Part("scenario", lopa.Scenario, "LOPA scenarios", ("title", "node__name")),
    Part("lopa_cause", lopa.Cause, "initiating causes", ("text",), ("scenario",), "scenario__study"),
    Part("credit", lopa.Credit, "credited layers", ("layer__name",), ("cause",), "cause__scenario__study"),
    Part("modifier", lopa.Modifier, "modifiers", ("name",), ("scenario", "cause"), "scenario__study"),
)
PART_OF = {part.model: part for part in PARTS}
