from apps.core import calculations, file_checks  # noqa: F401  Workers must know their kinds of job.
from apps.core.hooks import NavLink, home_panels, plant_menu, plant_panels

plant_menu.add(NavLink("Plant", "Audit trail", "core:audit"), 90)
plant_menu.add(NavLink("Plant", "Deleted rows", "core:deleted"), 95)
home_panels.add(file_checks.faults_panel, 1)
plant_panels.add(file_checks.faults_panel, 1)
