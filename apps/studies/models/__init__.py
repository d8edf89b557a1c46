from apps.studies.models.nodes import ParkedQuestion, StudyNode
from apps.studies.models.shared import Recommendation, Safeguard
from apps.studies.models.study import Drawing, Meeting, Study, TeamMember

__all__ = ["Drawing", "Meeting", "ParkedQuestion", "Recommendation", "Safeguard", "Study", "StudyNode", "TeamMember"]
