"""What an import of work orders does to the stored records, in counts and value by value."""

from collections.abc import Callable, Iterator
from itertools import islice

from django.urls import reverse

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.numbers import format_input
from apps.exchange.base import Correction, Outcome, Row
from apps.exchange.comparison import fingerprint_of
from apps.exchange.reader import Refusal
from apps.maintenance import intake
from apps.maintenance.bulk import Stored
from apps.maintenance.models import MaintenanceRecord
from apps.maintenance.moments import stored_moment, written

_MOST_CORRECTIONS = 500
# The ones that change a figure or an alert come first.
_CORRECTED = (
    "deleted_at",
    "kind",
    "failure_mode",
    "result",
    "finished",
    "started",
    "tag",
    "item",
    "code",
    "cost",
    "note",
)
_IDENTITY = ("external_id", "source", "line")
_LABELS = {field.name: str(field.verbose_name) for field in MaintenanceRecord._meta.fields} | {"deleted_at": "state"}


def outcome_of(rows: list[Row], plant: Plant, plan_for: Callable[[list[Row]], intake.Plan]) -> Outcome:
    try:
        plan = plan_for([sent for row in rows for sent in row["_sent"]])
    except Invalid as error:
        path, why = next(iter(error.errors.items()))
        numbers = [row["_row"] for row in rows for _ in row["_sent"]]
        raise Refusal(f"Row {numbers[int(path.partition('.')[0])]}: {why[0]}") from error
    withdrawn = sum(1 for old, new in plan.corrections if new["deleted_at"] != old["deleted_at"])
    added, corrected = len(plan.added), len(plan.corrections) - withdrawn
    same = sum(1 for row in rows if not row["_cancelled"]) - added - corrected
    counts = {"records added": added, "corrected": corrected, "already there": same}
    counts |= {"withdrawn": withdrawn} if withdrawn else {}
    unknown = plan.unknown_tags
    remarks = [f"Tags that wait to be matched ({len(unknown):,}): {', '.join(unknown[:10])}."] if unknown else []
    corrections = list(islice(_corrections(plan.corrections), _MOST_CORRECTIONS + 1))
    if len(corrections) > _MOST_CORRECTIONS:
        remarks.append(f"The first {_MOST_CORRECTIONS} changes are listed, those of kind, mode and result on top.")
    url = reverse("maintenance:overview", args=[plant.code])
    return Outcome(counts, url, remarks, corrections[:_MOST_CORRECTIONS], _fingerprint(plan))


def _fingerprint(plan: intake.Plan) -> str:
    """It stays the same while the feed only sends other orders, or values that the import leaves alone."""
    added = [[record[name] for name in (*_IDENTITY, "tag", "kind")] for record in plan.added]
    changed = [
        [
            *(old[name] for name in _IDENTITY),
            name,
            *(bool(each[name]) if name == "deleted_at" else each[name] for each in (old, new)),
        ]
        for old, new in plan.corrections
        for name in _CORRECTED
        if old[name] != new[name]
    ]
    return fingerprint_of([added, changed])


def _corrections(changed: list[tuple[Stored, Stored]]) -> Iterator[Correction]:
    for name in _CORRECTED:
        label = _LABELS[name]
        for old, new in changed:
            if old[name] != new[name] and (name != "item" or old["tag"] == new["tag"]):
                yield Correction(f"{old['external_id']}: {old['tag']}", label, _shown(name, old), _shown(name, new))


def _shown(name: str, record: Stored) -> str:
    value = record[name]
    if name == "deleted_at":
        return "withdrawn" if value else "counted"
    if name == "item":
        return record["tag"] if value else ""
    if name in ("started", "finished"):
        return written(stored_moment(value)) if value else "open"
    if name == "cost":
        return format_input(value)
    return value.replace("_", " ") if name in ("kind", "failure_mode") else value[:300]
