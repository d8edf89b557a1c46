"""Mailing alerts to each person who must hear of them."""

from collections.abc import Sequence
from typing import Any

from apps.core.access import Actor
from apps.core.mail import people_to_tell, send_to_each
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.writing import Edit, writing
from apps.reviews.alerts.items import DriftItem
from apps.reviews.models import DriftNotice

MOST_IN_A_MAIL = 50


def mail_alerts(actor: Actor, plant: Plant, items: Sequence[DriftItem]) -> None:
    """An alert counts as mailed only when the server has taken it for everybody."""
    people = people_to_tell(plant, Need.APPROVE)
    told = {item.id: set(item.notice.mailed_to) for item in items if item.notice}
    news = {person: [item for item in items if person.username not in told[item.id]] for person in people}
    letters = {person: _letter(plant, own) for person, own in news.items() if own}
    reached = send_to_each("reviews/drift_mail.txt", letters)
    for person in reached:
        for item in news[person]:
            told[item.id].add(person.username)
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


def _letter(plant: Plant, items: Sequence[DriftItem]) -> tuple[str, dict[str, Any]]:
    more = f" (and {len(items) - 1} more)" if len(items) > 1 else ""
    context = {"plant": plant, "items": items[:MOST_IN_A_MAIL], "more": len(items[MOST_IN_A_MAIL:])}
    return f"{plant.name}: {items[0].drift.title}"[:150] + more, context
