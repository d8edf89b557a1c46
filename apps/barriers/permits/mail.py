"""Supervisors hear of what waits for them, and whoever asked hears of the decision."""

from datetime import timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from apps.barriers.models import PermitTerm
from apps.barriers.permits.selectors import people_behind
from apps.core.access import Actor
from apps.core.mail import people_to_tell, send_to_each
from apps.core.roles import Need

State = PermitTerm.State
# A decision that could not be mailed for this long is no longer news.
_NEWS_FOR = timedelta(days=1)


def send_permit_mail() -> None:
    """A mail that was not taken is tried again at the next call."""
    if not settings.EMAIL_HOST:
        return
    now = timezone.now()
    decided = Q(state__in=(State.APPROVED, State.REFUSED), decided_at__gt=now - _NEWS_FOR)
    terms = PermitTerm.objects.filter(Q(state=State.WAITING, ends_at__gt=now) | decided, plant__archived=False)
    for term in terms.select_related("permit__plant"):
        _tell(term)


def _tell(term: PermitTerm) -> None:
    permit, waits, askers = term.permit, term.state == State.WAITING, people_behind(term)
    members = people_to_tell(permit.plant, Need.APPROVE if waits else Need.READ)
    people = [each for each in members if (Actor.of_user(each).identity in askers) != waits]
    what = f"Extension of {permit}" if term.is_extension else str(permit)
    subject = f"{permit.plant.name}: {what} {'waits for your decision' if waits else f'is {term.state}'}"
    letter = (subject, {"term": term, "permit": permit, "plant": permit.plant})
    letters = {each: letter for each in people if f"{term.state}:{each.pk}" not in term.mailed_to}
    if told := send_to_each("barriers/permits/mail.txt", letters):
        mailed = [*term.mailed_to, *(f"{term.state}:{each.pk}" for each in told)]
        PermitTerm.objects.filter(pk=term.pk).update(mailed_to=mailed)
