from apps.core.snapshots import Subject, sections, subjects
from apps.hazop.models import Study
from apps.hazop.snapshot import HazopSection

subjects.add(Subject("study", Study, {"study": "HAZOP and LOPA report", "sil": "SIL report"}))
sections.add(HazopSection(), 10)
