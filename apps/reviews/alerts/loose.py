"""The models that people edit all day, and that alerts read little or nothing of.

Naming one here is only ever a matter of speed: whatever is read of it is asked again after each edit.
"""

from django.db.models import Model

from apps.core.models import ApiToken, Attachment, Membership
from apps.drawings.models import Mark, NodeColour
from apps.hazop.models import GuidewordList
from apps.lopa.models import Layer, LibraryEntry
from apps.maintenance.models import LeftOutPeriod, LogMonth, LogSeries
from apps.optimisation.models import Run
from apps.plants.models import Criteria, DeviceModel, GeneralRequirements, Item, Node, SafetyFunction
from apps.rbi.models import Assessment
from apps.reviews.models import AcknowledgedPoint, Digest, DriftNotice, ReviewComment, Revision
from apps.sis.models import Assembly, AssemblyPart, Channel, ChannelPart, DeviceRequirement, GroupVote, Subsystem
from apps.studies.models import Study
from apps.studies.models.base import StudyRow

LOOSE: tuple[type[Model], ...] = (
    *(Study, StudyRow, GuidewordList, Layer, LibraryEntry, Run, Assessment, Mark, NodeColour),
    *(Subsystem, GroupVote, Channel, ChannelPart, Assembly, AssemblyPart, DeviceRequirement, GeneralRequirements),
    *(Node, Item, SafetyFunction, DeviceModel, Criteria, LogSeries, LogMonth, LeftOutPeriod),
    *(Revision, AcknowledgedPoint, ReviewComment, DriftNotice, Digest, Membership, ApiToken, Attachment),
)
