from apps.core.hooks import NavLink, item_panels, other_uses, plant_menu
from apps.drawings import hooks, panels
from apps.drawings.services.filing import studies_using
from apps.studies.hooks import StudyTab, study_tabs

plant_menu.add(NavLink("Plant", "Drawings", "drawings:list"), 5)
study_tabs.add(StudyTab("Drawings", "drawings:study"), 25)
item_panels.add(panels.item_panel, 5)
hooks.whereabouts.add(panels.whereabouts_of_node)
other_uses.add(studies_using)
