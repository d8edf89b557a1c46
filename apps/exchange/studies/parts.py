"""The kinds of row that make up a study, each after those that it refers to."""

from dataclasses import dataclass

from apps.core.models import Row
from apps.hazop import models as hazop
from apps.lopa import models as lopa


@dataclass(frozen=True)
class Part:
    name: str
    model: type[Row]
    plural: str
    identity: tuple[str, ...]
    """Lookups that say when a row that no import made is the same as a record. A `parent` is the first."""
    study: str = "study"
    """The lookup from the row to its study."""
    parent: str = ""


PARTS = (
    Part("team_member", hazop.TeamMember, "team members", ("name", "role")),
    Part("meeting", hazop.Meeting, "meetings", ("date",)),
    Part("drawing", hazop.Drawing, "drawings", ("number", "revision")),
    Part("safeguard", hazop.Safeguard, "safeguards", ("text",)),
    Part("recommendation", hazop.Recommendation, "recommendations", ("text",)),
    Part("node", hazop.StudyNode, "nodes", ("node__name",)),
    Part("deviation", hazop.Deviation, "deviations", ("study_node", "text"), "study_node__study", "study_node"),
    Part("cause", hazop.Cause, "causes", ("deviation", "text"), "deviation__study_node__study", "deviation"),
    Part("consequence", hazop.Consequence, "consequences", ("cause", "text"), "cause__deviation__study_node__study", "cause"),
    Part("question", hazop.ParkedQuestion, "parked questions", ("text",)),
    Part("comment", hazop.Comment, "comments", ("target", "text"), parent="target"),
    Part("scenario", lopa.Scenario, "LOPA scenarios", ("title",)),
    Part("lopa_cause", lopa.Cause, "initiating causes", ("scenario", "text"), "scenario__study", "scenario"),
    Part("credit", lopa.Credit, "credited layers", ("cause", "layer__name"), "cause__scenario__study", "cause"),
    Part("modifier", lopa.Modifier, "modifiers", ("scenario", "name"), "scenario__study", "scenario"),
)
PART_OF = {part.model: part for part in PARTS}
