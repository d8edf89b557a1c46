"""Noting when alerts begin, return and end, and acknowledging them."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from apps.core.access import Actor
from apps.core.database import chunks
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.writing import Edit, writing
from apps.reviews.alerts import grouping
from apps.reviews.alerts.grouping import Alert
from apps.reviews.alerts.items import DriftItem
from apps.reviews.alerts.mail import mail_alerts, mail_digest, unsent
from apps.reviews.drift import Standing, standings
from apps.reviews.models import DriftNotice

LONGEST_ACKNOWLEDGEMENT = timedelta(days=366)
# How often a plant is calculated from nothing, which finds a file that has decayed, and old mail is tried again.
THOROUGH_CHECK = timedelta(minutes=15)

_WATCHER = "Alert check"
_TO_BE_MAILED = {"mailed": False, "mailed_to": [], "acknowledged_by": "", "reason": "", "returns_on": None}


class AlertChanged(Invalid):
    """The alert is no longer as the person saw it."""

    def __init__(self, alert: Alert) -> None:
        super().__init__({"digest": ["This alert has changed since it was shown. Read it again, then acknowledge it."]})
        self.alert = alert


def acknowledge_drift(
    actor: Actor,
    plant: Plant,
    item_id: str,
    reason: str,
    returns_on: date,
    digest: str | None = None,
    grouped: bool = False,
) -> None:
    """With no `digest`, it covers the alert as it stands now. With `grouped`, it covers all that has the same cause."""
    actor.require(Need.APPROVE, plant)
    if not reason.strip():
        raise Invalid.of("reason", "Say why this can wait.")
    if not plant.today() < returns_on <= plant.today() + LONGEST_ACKNOWLEDGEMENT:
        raise Invalid.of("returns_on", "Choose a day after today, and within a year.")
    standing = standings([plant])[plant]
    alert = standing.alert_with(item_id)
    if alert is None:
        raise Invalid.of("id", "There is no such alert. It may have ended.")
    if not grouped:
        alert = Alert(tuple(item for item in alert.items if item.id == item_id))
    if digest not in (None, alert.digest):
        raise AlertChanged(alert)
    terms = {
        "mailed": True,
        "cleared_by": [],
        "acknowledged_by": actor.name,
        "reason": reason,
        "returns_on": returns_on,
    }
    values = {item.id: _described(item) | _seen(item) | terms for item in alert.items}
    summary = f"Acknowledged until {returns_on}: {alert.lead.drift.title}"
    with writing(actor, plant, summary, need=Need.APPROVE) as batch:
        notices = {each.key: each for each in DriftNotice.objects.filter(plant=plant) if each.key in values}
        batch.update_many([Edit(notice, values[key]) for key, notice in notices.items()])
        begun = batch.create_many(DriftNotice(key=key, **own) for key, own in values.items() if key not in notices)
        notices |= {notice.key: notice for notice in begun}
        _note_as_present(plant, [replace(item, notice=notices[item.id]) for item in alert.items], standing.sequence)


def watch(plant: Plant, thorough: bool = True) -> None:
    """Bring the plant's notices into line with its alerts, and mail what has begun, returned or is due in a digest."""
    actor = Actor.system(_WATCHER)
    standing = standings([plant], THOROUGH_CHECK if thorough else timedelta.max)[plant]
    alerts = grouping.grouped(_noted(actor, plant, standing))
    news = [alert for alert in alerts if unsent(alert)]
    is_recent = any(timezone.now() - notice.updated_at < THOROUGH_CHECK for alert in news for notice in unsent(alert))
    if news and (thorough or is_recent):
        mail_alerts(actor, plant, news)
    if thorough:
        mail_digest(actor, plant, alerts)


def _noted(actor: Actor, plant: Plant, standing: Standing) -> list[DriftItem]:
    """The alerts, each with its notice as it then stands. One acknowledged meanwhile waits for the next look."""
    if _is_noted(standing):
        return standing.items
    with writing(actor, plant, "") as batch:
        stored = {notice.key: notice for notice in DriftNotice.objects.filter(plant=plant)}

        def unchanged(notice: DriftNotice) -> bool:
            return notice.key in stored and stored[notice.key].updated_at == notice.updated_at

        ended = [notice for notice in standing.ended if unchanged(notice) and notice.last_seen <= standing.sequence]
        for notice in ended:
            batch.delete(stored.pop(notice.key))
        cleared = [notice for notice in standing.cleared if unchanged(notice) and not stored[notice.key].cleared_by]
        batch.update_many([Edit(notice, {"cleared_by": notice.cleared_by}) for notice in cleared])
        lasting = [(stored[item.id], _next(item)) for item in standing.items if item.notice and unchanged(item.notice)]
        edits = [Edit(notice, values) for notice, values in lasting if values]
        edited = batch.update_many(edits)
        begun = batch.create_many(
            DriftNotice(key=item.id, **_described(item), **_seen(item) if item.drift.about_an_edit else {})
            for item in standing.items
            if item.id not in stored
        )
        notices = {notice.key: notice for notice in [*(notice for notice, _ in lasting), *edited, *begun]}
        items = [replace(item, notice=notices[item.id]) for item in standing.items if item.id in notices]
        _note_as_present(plant, items, standing.sequence)
        returned = sum("mailed" in edit.values for edit in edits)
        batch.summary = f"Alerts: {len(begun)} began, {returned} returned, {len(ended) + len(cleared)} ended"
    return items


def _is_noted(standing: Standing) -> bool:
    """Whether there is nothing to write, so that a quiet plant's lock is left alone."""
    return not standing.ended and all(
        item.notice and item.notice.last_seen == standing.sequence and not _has_returned(item)
        for item in standing.items
    )


def _has_returned(item: DriftItem) -> bool:
    notice = item.notice
    assert notice is not None
    if notice.returns_on:
        return not item.acknowledged
    if notice.revision_id is None:  # Such a notice does not say what the alert was like.
        return False
    return (item.drift.serious and not notice.serious) or (item.drift.about_an_edit and item.has_news)


def _next(item: DriftItem) -> dict[str, Any]:
    """What must change in the notice of an alert that lasts."""
    notice, drift = item.notice, item.drift
    assert notice is not None
    if _has_returned(item):
        return _described(item) | _seen(item) | _TO_BE_MAILED
    if not notice.digest and (item.acknowledged or drift.about_an_edit):
        return _described(item) | _seen(item)
    is_described = (notice.title, notice.revision_id, notice.serious) == (drift.title, item.revision.pk, drift.serious)
    return {} if is_described else _described(item)


def _described(item: DriftItem) -> dict[str, Any]:
    return {"title": item.drift.title, "revision": item.revision, "serious": item.drift.serious}


def _seen(item: DriftItem) -> dict[str, Any]:
    return {"digest": item.digest, "seen": item.facts.split()}


def _note_as_present(plant: Plant, items: list[DriftItem], sequence: int) -> None:
    """Not audited, as it follows every edit of the plant."""
    notices = DriftNotice.objects.filter(plant=plant)
    for item in items:
        if item.notice and item.notice.rows != list(item.drift.rows):
            notices.filter(key=item.id).update(rows=list(item.drift.rows))
    for keys in chunks(item.id for item in items):
        notices.filter(key__in=keys).update(last_seen=sequence)
