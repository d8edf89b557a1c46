"""Noting when drift begins and ends, mailing it once, and acknowledging it."""

import logging
from datetime import date, timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Membership, Plant, User
from apps.core.roles import ROLES_FOR, Need
from apps.core.writing import Edit, writing
from apps.reviews.drift import DriftItem, drift_of
from apps.reviews.models import DriftNotice

logger = logging.getLogger(__name__)

LONGEST_ACKNOWLEDGEMENT = timedelta(days=366)
MOST_IN_A_MAIL = 50
_WATCH = "Drift check"


def acknowledge_drift(actor: Actor, plant: Plant, item_id: str, reason: str, returns_on: date) -> None:
    actor.require(Need.APPROVE, plant)
    if not reason.strip():
        raise Invalid.of("reason", "Say why this can wait.")
    if not plant.today() < returns_on <= plant.today() + LONGEST_ACKNOWLEDGEMENT:
        raise Invalid.of("returns_on", "Choose a day after today, and within a year.")
    item = next((each for each in drift_of(plant) if each.id == item_id), None)
    if item is None:
        raise Invalid.of("id", "There is no such item. It may hold again.")
    values = {
        "acknowledged_by": actor.name,
        "reason": reason,
        "returns_on": returns_on,
        "seen": item.facts,
        "mailed": True,
    }
    with writing(actor, plant, f"Acknowledged until {returns_on}: {item.drift.title}", need=Need.APPROVE) as batch:
        if notice := DriftNotice.objects.filter(plant=plant, key=item.id).first():
            batch.update(notice, values)
        else:
            batch.create(DriftNotice(key=item.id, title=item.drift.title, **values))


def watch(plant: Plant) -> None:
    """Bring the plant's notices into line with its drift, and mail what has begun."""
    before = set(DriftNotice.objects.filter(plant=plant).values_list("key", flat=True))
    items = {item.id: item for item in drift_of(plant)}
    if before != items.keys():
        with writing(Actor.system(_WATCH), plant, "") as batch:
            noted = {notice.key: notice for notice in DriftNotice.objects.filter(plant=plant)}
            begun = batch.create_many(
                DriftNotice(key=key, title=items[key].drift.title) for key in items.keys() - noted
            )
            ended = [noted[key] for key in (before & noted.keys()) - items.keys()]
            for notice in ended:
                batch.delete(notice)
            batch.summary = f"What no longer holds: {len(begun)} began, {len(ended)} ended"
    unsent = (
        list(DriftNotice.objects.filter(plant=plant, mailed=False, key__in=list(items))) if settings.EMAIL_HOST else []
    )
    keys = {notice.key for notice in unsent}
    if unsent and _mail(plant, [item for key, item in items.items() if key in keys]):
        with writing(Actor.system(_WATCH), plant, "Mailed what no longer holds") as batch:
            batch.update_many([Edit(notice, {"mailed": True}) for notice in unsent])


def _mail(plant: Plant, items: list[DriftItem]) -> bool:
    """False if nobody could be told, so that the next check tries again."""
    approvers = Membership.objects.filter(plant=plant, role__in=ROLES_FOR[Need.APPROVE]).values("user")
    people = User.objects.filter(is_active=True).exclude(email="")
    addresses = [user.email for user in people.filter(pk__in=approvers) or people.filter(is_administrator=True)]
    context = {
        "plant": plant,
        "items": items[:MOST_IN_A_MAIL],
        "more": len(items[MOST_IN_A_MAIL:]),
        "site": settings.PUBLIC_URL,
    }
    subject = " ".join(f"{plant.name}: {items[0].drift.title}".split())[:150]
    more = f" (and {len(items) - 1} more)" if len(items) > 1 else ""
    try:
        return bool(send_mail(subject + more, render_to_string("reviews/drift_mail.txt", context), None, addresses))
    except OSError as error:
        logger.warning("The drift mail for %s was not sent: %s", plant.code, error)
        return False
