from apps.hazop.models.discussion import Comment, ParkedQuestion
from apps.hazop.models.guidewords import GuidewordList
from apps.hazop.models.shared import Recommendation, Safeguard
from apps.hazop.models.study import Drawing, Meeting, Study, TeamMember
from apps.hazop.models.worksheet import Cause, Consequence, Deviation, StudyNode

__all__ = [
    "Cause",
    "Comment",
    "Consequence",
    "Deviation",
    "Drawing",
    "GuidewordList",
    "Meeting",
    "ParkedQuestion",
    "Recommendation",
    "Safeguard",
    "Study",
    "StudyNode",
    "TeamMember",
]
