"""A bypass within its permit raises no alert. One that has run over does, and so does one that needed a permit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from django.utils import timezone

from apps.barriers.drift.stakes import Stakes, named
from apps.barriers.live import Outage, Picture
from apps.barriers.live.outages import YEAR, hours_of, merged
from apps.barriers.models import Permit
from apps.barriers.permits.selectors import granted_permits
from apps.core.models import Plant
from apps.core.reliance import holds_until
from apps.core.snapshots import Drift, Evidence
from apps.core.wording import counted
from apps.maintenance import causes

# How long a finished bypass that had no permit stays among the alerts.
REMEMBERED = timedelta(days=90)
# A record's times and a permit's are taken by different people.
_SLACK_H = 1


def permitted_items(plant: Plant) -> list[str]:
    running = _running(list(Permit.objects.filter(plant=plant, state=Permit.State.APPROVED)), timezone.now())
    return [item for permit in running for item in permit.covered_items]


def _running(permits: Sequence[Permit], now: datetime) -> list[Permit]:
    """Those that are within their time. Each start and end to come may change the alerts."""
    unreturned = [permit for permit in permits if permit.state == Permit.State.APPROVED]
    for moment in (moment for permit in unreturned for moment in (permit.in_force_from, permit.ends_at)):
        if moment and moment >= now:
            holds_until(moment)
    return [permit for permit in unreturned if permit.has_begun(now) and not permit.is_overrun(now)]


class Permits:
    def __init__(self, stakes: Stakes) -> None:
        self.stakes, self.picture, self.now = stakes, stakes.picture, timezone.now()
        # From a whole day, so that the query is the same all day.
        since = (self.now - YEAR).replace(hour=0, minute=0, second=0, microsecond=0)
        self.granted = granted_permits(stakes.plant, since)
        self.running = _running(self.granted, self.now)

    def unexcused(self) -> Picture:
        """The picture as if each permit that is within its time, and the records of its bypass, had not begun."""
        if not self.running:
            return self.picture
        keys = {str(permit.pk) for permit in self.running}
        starts: dict[str, datetime] = {}
        for permit in self.running:
            for item in permit.covered_items:
                starts[item] = min(filter(None, (starts.get(item), permit.in_force_from)))
        outages = []
        for outage in self.picture.outages:
            start = starts.get(outage.item_ids[0]) if outage.kind == "bypass" else None
            if start and hours_of(outage.end) > hours_of(start):
                outages.append(replace(outage, end=start, event=None))
            elif outage.key not in keys:
                outages.append(outage)
        return replace(self.picture, outages=(), stretches={}).with_outages(outages)

    def alerts(self) -> Iterator[Drift]:
        yield from (self._overrun(permit) for permit in self.granted if permit.is_overrun(self.now))
        if self.stakes.plant.uses_permits:
            yield from self._unpermitted()

    def _overrun(self, permit: Permit) -> Drift:
        whole = [barrier for key in permit.barriers if (barrier := self.picture.barrier(key))]
        barriers = list({each.id: each for each in (*whole, *self.stakes.on_items(permit.items))}.values())
        end = f"{permit.ends_at.astimezone(self.picture.zone):%Y-%m-%d %H:%M}"
        measure = f" It relies on a temporary measure: {permit.measure}" if permit.measure else ""
        return self.stakes.alert(
            "permit-overrun",
            str(permit.pk),
            f"The bypass of {named(permit.names)} has run over its permit",
            barriers,
            approved=f"until {end}",
            present="not returned to service",
            detail=f"Return it to service, or ask for an extension.{measure}",
            url=permit.get_absolute_url(),
            evidence=(Evidence(f"{permit}, for {permit.requested_by}", permit.get_absolute_url()),),
            serious=True,
            state=(end,),
            causes=tuple(map(causes.bypass, (*permit.covered_items, *(each.id for each in whole)))),
            depth=causes.BREACH,
        )

    def _unpermitted(self) -> Iterator[Drift]:
        """A permit that has run over still covers its bypass here, for that is an alert already."""
        covering = defaultdict(list)
        for permit in self.granted:
            if permit.in_force_from and permit.has_begun(self.now):
                for item in permit.covered_items:
                    covering[item].append(Outage(start=permit.in_force_from, end=permit.returned_at))
        since = max(self.stakes.plant.permits_since or self.now, self.now - YEAR)
        lacking = defaultdict(list)
        for outage in self.picture.outages:
            if outage.kind == "bypass" and self._lacks_permit(outage, covering[outage.item_ids[0]], since):
                lacking[outage.item_ids[0]].append(outage)
        for item, outages in lacking.items():
            is_open = any(each.holds_at(self.now) for each in outages) and not self._covers_now(covering[item])
            tag, latest = self.picture.histories[item].tag, outages[::-1]
            yield self.stakes.alert(
                "bypass-without-permit",
                item,
                f"{tag} {'is' if is_open else 'was'} bypassed with no permit",
                self.stakes.on_items([item]),
                approved="a bypass needs a permit",
                present="still bypassed" if is_open else f"{counted(len(outages), 'record')} that no permit covers",
                detail="Return it to service, or ask for a permit." if is_open else "Find out why none was asked for.",
                evidence=tuple(outage.evidence for outage in latest if outage.evidence),
                serious=is_open,
                causes=(
                    causes.bypass(item),
                    *(name for each in latest if each.event for name in causes.of_outage(each.event)),
                ),
                depth=causes.BREACH,
            )

    def _covers_now(self, permits: Sequence[Outage]) -> bool:
        return any(permit.holds_at(self.now) for permit in permits)

    def _lacks_permit(self, bypass: Outage, permits: Sequence[Outage], since: datetime) -> bool:
        if bypass.holds_at(self.now) and not self._covers_now(permits):
            return True
        start_h, end_h = hours_of(max(bypass.start, since)), min(hours_of(bypass.end), hours_of(self.now))
        if end_h <= start_h or end_h < hours_of(self.now - REMEMBERED):
            return False
        spans = ((max(hours_of(each.start), start_h), min(hours_of(each.end), end_h)) for each in merged(permits))
        covered_h = sum(max(end - start, 0) for start, end in spans)
        return end_h - start_h - covered_h > (_SLACK_H if covered_h else 0)
