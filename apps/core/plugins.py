from apps.core import calculations  # noqa: F401  Workers must know its kind of job.
from apps.core.hooks import NavLink, plant_menu

plant_menu.add(NavLink("Plant", "Audit trail", "core:audit"), 90)
plant_menu.add(NavLink("Plant", "Deleted rows", "core:deleted"), 95)
