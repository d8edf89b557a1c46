from apps.core.snapshots import Chapter, Subject, chapters, sections, subjects
from apps.plants.models import DeviceModel
from apps.sis.prior_use.chapters import statement_parts, study_parts
from apps.sis.prior_use.snapshot import ClaimsSection, DeviceSection

subjects.add(Subject("device_model", DeviceModel, {"prior_use": "Prior-use statement"}, reviewed=False, short=True))
sections.add(DeviceSection())
sections.add(ClaimsSection(), 45)
chapters.add(Chapter(("prior_use",), statement_parts))
chapters.add(Chapter(("sil",), study_parts), 25)
