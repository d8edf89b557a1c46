"""Recommendations that were overdue at each month's end, with the state and the date that they had then."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from apps.barriers.indicators.measures import Counted, Entry, Link
from apps.barriers.indicators.months import month_of
from apps.core.edits import PastEdit, edits_after
from apps.core.models import Plant
from apps.studies.models import Recommendation


def overdue_actions(plant: Plant) -> Counted:
    """Nothing is known of the months before the first was entered. An archived study counts nowhere."""
    rows = Recommendation.all_objects.filter(plant=plant, study__archived=False).order_by("study", "number")
    edits = {row.pk: past for row, past in edits_after(plant, 0, Recommendation, ("state", "due")).items()}
    entries: list[Entry] = []
    today = first = plant.today()
    for row in rows:
        row.plant, entered = plant, row.created_at.astimezone(plant.zone).date()
        entries += _of_one(row, edits.get(row.pk, ()), entered, today)
        first = min(first, entered)
    return Counted(entries, range(month_of(first), month_of(today) + 1))


def _of_one(row: Recommendation, edits: Sequence[PastEdit], entered: date, today: date) -> Iterator[Entry]:
    """`edits` has the latest first. Each state holds at the ends of the months from its edit's to before the next."""
    now = {"state": row.state, "due": row.due and row.due.isoformat(), "deleted": row.deleted_at is not None}
    begun = [*(edit.on for edit in edits), entered]
    last = month_of(today)
    for held, since in zip([now, *(edit.before for edit in edits)], begun, strict=True):
        if held["due"] and held["state"] in Recommendation.OUTSTANDING and not held["deleted"]:
            due = date.fromisoformat(str(held["due"]))
            if due < today and (first := month_of(max(due + timedelta(days=1), since))) <= last:
                subject = Link(str(row)[:200], "" if row.deleted_at else row.get_absolute_url())
                yield Entry(first, last, subject, f"Due on {due}{f', from {row.owner}' if row.owner else ''}.")
        last = month_of(since) - 1
