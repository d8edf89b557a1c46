"""What the live picture takes from the rest of its app."""

from collections.abc import Callable, Iterable

from apps.barriers.live.outages import Outage
from apps.core.hooks import Hook
from apps.core.models import Plant

# Outages besides those in the maintenance records, whether past, running or still to come.
planned_outages: Hook[Callable[[Plant], Iterable[Outage]]] = Hook()
