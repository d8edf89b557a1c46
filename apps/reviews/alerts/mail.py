"""Mailing alerts to each person who must hear of them: Act at once, and Check in a weekly digest."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from apps.core.access import Actor
from apps.core.mail import people_to_tell, send_to_each
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.wording import counted
from apps.core.writing import Edit, writing
from apps.reviews.alerts.grouping import Alert
from apps.reviews.alerts.items import DriftItem
from apps.reviews.models import Digest, DriftNotice

MOST_IN_A_MAIL = 50


def unsent(alert: Alert) -> list[DriftNotice]:
    """The notices of what asks for action, and has not reached everybody."""
    notices = (item.notice for item in alert.items if item.drift.serious)
    return [notice for notice in notices if notice and not notice.mailed]


def mail_alerts(actor: Actor, plant: Plant, alerts: Sequence[Alert]) -> None:
    """An alert counts as mailed only when the server has taken it for everybody."""
    people = people_to_tell(plant, Need.APPROVE)
    told = {notice.key: set(notice.mailed_to) for alert in alerts for notice in unsent(alert)}
    news = {
        person: [alert for alert in alerts if any(person.username not in told[each.key] for each in unsent(alert))]
        for person in people
    }
    letters = {person: _letter(plant, own) for person, own in news.items() if own}
    reached = send_to_each("reviews/drift_mail.txt", letters)
    for names in told.values():
        names.update(person.username for person in reached)
    everybody = {person.username for person in people}
    if not people or (letters and not reached):
        return
    with writing(actor, plant, "Mailed alerts") as batch:
        batch.update_many(
            [
                Edit(notice, {"mailed_to": sorted(told[notice.key]), "mailed": everybody <= told[notice.key]})
                for notice in DriftNotice.objects.filter(plant=plant, mailed=False)
                if notice.key in told
            ]
        )


def _letter(plant: Plant, alerts: Sequence[Alert]) -> tuple[str, dict[str, Any]]:
    more = f" (and {len(alerts) - 1} more)" if len(alerts) > 1 else ""
    return f"{plant.name}: {alerts[0].lead.drift.title}"[:150] + more, _listing(plant, alerts)


def _listing(plant: Plant, alerts: Sequence[Alert]) -> dict[str, Any]:
    return {
        "plant": plant,
        "count": len(alerts),
        "alerts": alerts[:MOST_IN_A_MAIL],
        "more": len(alerts[MOST_IN_A_MAIL:]),
    }


def mail_digest(actor: Actor, plant: Plant, alerts: Sequence[Alert]) -> None:
    """Once in each week, from Monday on, if something to check has waited since the week before."""
    today = plant.today()
    monday = today - timedelta(days=today.weekday())
    waiting = [alert for alert in alerts if not alert.acknowledged]
    checks = [alert for alert in waiting if not alert.serious]
    if not any(_began_before(plant, item, monday) for alert in checks for item in alert.items):
        return
    last = Digest.objects.filter(plant=plant).first()
    told = set(last.mailed_to if last and last.week == monday else ())
    subject = f"{plant.name}: {counted(len(checks), 'alert')} to check this week"
    letter = subject, _listing(plant, checks) | {"to_act_on": len(waiting) - len(checks)}
    letters = {person: letter for person in people_to_tell(plant, Need.APPROVE) if person.username not in told}
    if reached := send_to_each("reviews/digest_mail.txt", letters):
        values = {"week": monday, "mailed_to": sorted(told | {person.username for person in reached})}
        with writing(actor, plant, "Mailed the weekly digest of alerts") as batch:
            if last:
                batch.update(last, values)
            else:
                batch.create(Digest(**values))


def _began_before(plant: Plant, item: DriftItem, day: date) -> bool:
    return item.notice is not None and item.notice.created_at.astimezone(plant.zone).date() < day
