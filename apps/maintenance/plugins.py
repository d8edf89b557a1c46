from apps.core import hooks
from apps.maintenance.services import link_items

hooks.items_changed.add(link_items)
