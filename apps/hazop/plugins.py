from apps.core.hooks import NavLink, item_panels, plant_created, plant_menu, plant_panels
from apps.core.snapshots import Chapter, Subject, chapters, sections, subjects
from apps.hazop import panels, report, services
from apps.hazop.hooks import StudyTab, study_tabs
from apps.hazop.models import Study
from apps.hazop.snapshot import HazopSection
from apps.maintenance.hooks import add_deviation

plant_menu.add(NavLink("Studies", "Studies", "hazop:studies"), 10)
plant_menu.add(NavLink("Studies", "Recommendations", "hazop:recommendations"), 20)
plant_menu.add(NavLink("Plant", "Guidewords", "hazop:guidewords"), 35)

study_tabs.add(StudyTab("Overview", "hazop:study"), 10)
study_tabs.add(StudyTab("Worksheet", "hazop:worksheet"), 20)
study_tabs.add(StudyTab("Completeness", "hazop:completeness"), 50)
study_tabs.add(StudyTab("Safeguards", "hazop:safeguards"), 60)
study_tabs.add(StudyTab("Recommendations", "hazop:study_recommendations"), 65)
study_tabs.add(StudyTab("Parking list", "hazop:parking"), 70)
study_tabs.add(StudyTab("Team and details", "hazop:details"), 80)

plant_panels.add(panels.studies_panel, 10)
item_panels.add(panels.item_panel, 40)
plant_created.add(services.add_usual_guidewords)
add_deviation.add(services.add_deviation)

subjects.add(Subject("study", Study, {"study": "HAZOP and LOPA report", "sil": "SIL report"}))
sections.add(HazopSection(), 10)
chapters.add(Chapter(("study",), report.risk_summary), 12)
chapters.add(Chapter(("study",), report.team), 20)
chapters.add(Chapter(("study",), report.criteria), 25)
chapters.add(Chapter(("study",), report.worksheets), 30)
chapters.add(Chapter(("study",), report.recommendations), 60)
