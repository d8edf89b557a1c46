from apps.core.hooks import NavLink, plant_menu

plant_menu.add(NavLink("Plant", "Import and export", "exchange:upload"), 60)
