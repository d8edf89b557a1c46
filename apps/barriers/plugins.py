from apps.barriers import drift
from apps.barriers.drift.permits import permitted_items
from apps.barriers.live.hooks import planned_outages
from apps.barriers.models import Permit, PermitTerm
from apps.barriers.permits import panels as permits
from apps.barriers.permits.outages import permit_outages
from apps.core.hooks import NavLink, home_panels, item_panels, plant_menu, plant_panels
from apps.maintenance import hooks as maintenance
from apps.reviews import hooks as reviews
from apps.reviews.alerts import clearing

plant_menu.add(NavLink("Protection", "Bypass permits", "barriers:permits"), 6)
planned_outages.add(permit_outages)
home_panels.add(permits.home_panel, 9)
plant_panels.add(permits.plant_panel, 4)
item_panels.add(permits.item_panel, 60)
reviews.across_studies.add(drift.with_live_risk)
maintenance.permitted_items.add(permitted_items)
clearing.never_report_edits_of(Permit, PermitTerm)
