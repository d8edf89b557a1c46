from apps.barriers.live.hooks import planned_outages
from apps.barriers.permits import panels as permits
from apps.barriers.permits.outages import permit_outages
from apps.core.hooks import NavLink, home_panels, item_panels, plant_menu, plant_panels

plant_menu.add(NavLink("Protection", "Bypass permits", "barriers:permits"), 6)
planned_outages.add(permit_outages)
home_panels.add(permits.home_panel, 9)
plant_panels.add(permits.plant_panel, 4)
item_panels.add(permits.item_panel, 60)
