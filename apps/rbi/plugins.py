from apps.core.hooks import NavLink, item_panels, plant_menu, plant_panels
from apps.core.snapshots import Chapter, Subject, chapters, sections, subjects
from apps.lopa.hooks import failure_probabilities
from apps.rbi import panels, selectors
from apps.rbi.chapters import parts
from apps.rbi.models import Assessment
from apps.rbi.snapshot import InspectionSection

plant_menu.add(NavLink("Integrity", "Inspection", "rbi:overview"), 10)
plant_panels.add(panels.plant_alarms, 1)
plant_panels.add(panels.plant_panel, 40)
item_panels.add(panels.item_panel, 40)
failure_probabilities.add(selectors.failure_probabilities)

subjects.add(Subject("assessment", Assessment, {"rbi": "Risk-based inspection report"}))
sections.add(InspectionSection(), 10)
chapters.add(Chapter(("rbi",), parts), 10)
