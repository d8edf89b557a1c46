from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q

from apps.barriers.models import Permit, PermitTerm
from apps.core.models import Plant


class Standing(NamedTuple):
    label: str
    tone: str


def granted_permits(plant: Plant, since: datetime | None = None) -> list[Permit]:
    """Approved permits, begun or not, and those returned to service after `since`. Each has `in_force_from`."""
    returned = Q(state=Permit.State.RETURNED) & (Q(returned_at__gt=since) if since else Q())
    permits = list(Permit.objects.filter(Q(state=Permit.State.APPROVED) | returned, plant=plant).order_by("number"))
    for permit in permits:
        permit.plant = plant
    return permits


def waiting_term(permit: Permit) -> PermitTerm | None:
    return PermitTerm.objects.filter(permit=permit, state=PermitTerm.State.WAITING).first()


def waiting_in(plants: Iterable[Plant]) -> list[PermitTerm]:
    """Requests and extensions that wait for a decision, oldest first."""
    waiting = PermitTerm.objects.filter(plant__in=plants, state=PermitTerm.State.WAITING)
    return list(waiting.select_related("permit__plant"))


def people_behind(term: PermitTerm) -> set[str]:
    """The identities that may not decide on it: whoever asked for it, and whoever asked for its permit."""
    first = PermitTerm.objects.filter(permit=term.permit_id, is_extension=False)
    return {term.asker_identity, *first.values_list("asker_identity", flat=True)}


def standing(permit: Permit, now: datetime) -> Standing:
    if permit.state == Permit.State.REQUESTED:
        return Standing("Lapsed", "") if permit.ends_at <= now else Standing("Waiting", "info")
    if permit.state != Permit.State.APPROVED:
        return Standing(permit.get_state_display(), "")
    if permit.is_overrun(now):
        return Standing("Overrun", "danger")
    return Standing("In force", "warn") if permit.has_begun(now) else Standing("Approved", "ok")
