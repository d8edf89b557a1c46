from apps.core.hooks import NavLink, plant_menu
from apps.core.snapshots import Chapter, Subject, chapters, sections, subjects
from apps.optimisation import report
from apps.optimisation.models import Run

plant_menu.add(NavLink("Protection", "Optimisation", "optimisation:runs"), 50)

subjects.add(Subject("optimisation", Run, {"optimisation": "Design proposal"}, reviewed=False))
sections.add(report.RunSection(), 10)
chapters.add(Chapter(("optimisation",), report.parts), 10)
