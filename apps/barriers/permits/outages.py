"""Approved permits as time out of service, for the live picture."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from apps.barriers.live import Outage
from apps.barriers.permits.selectors import granted_permits
from apps.core.models import Plant
from apps.core.snapshots import Evidence

_YEAR_AND_A_BIT = timedelta(days=367)


def permit_outages(plant: Plant, first_day: date | None = None) -> Iterator[Outage]:
    """A permit counts until it is returned to service, and not only until its end."""
    since = datetime.combine(first_day or plant.today() - _YEAR_AND_A_BIT, time(), plant.zone)
    for permit in granted_permits(plant, since):
        assert permit.in_force_from is not None
        yield Outage(
            start=permit.in_force_from,
            end=permit.returned_at,
            item_ids=tuple(permit.items),
            barrier_ids=tuple(permit.barriers),
            measures={permit.measure_for: permit.measure_pfd} if permit.measure_for and permit.measure_pfd else {},
            people_present=permit.people_present,
            key=str(permit.pk),
            planned_end=permit.ends_at,
            evidence=Evidence(str(permit), permit.get_absolute_url(), permit.updated_at),
        )
