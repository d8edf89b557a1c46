"""Inspections against the dates of the plans that were approved, each for as long as it was in force."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from apps.barriers.indicators.measures import Counted, Entry, Link
from apps.barriers.indicators.months import month_of
from apps.barriers.indicators.punctuality import Duty, done_late, done_on_time
from apps.core.files import Damaged
from apps.core.models import Plant
from apps.core.reliance import do_not_keep
from apps.core.snapshots import Snapshot
from apps.rbi.frozen import SECTION, outcome_of, url_of
from apps.rbi.models import Inspection, Part
from apps.reviews.models import Revision
from apps.reviews.selectors import in_force, snapshot_of
from safetycalc.rbi.inputs import EXTERNAL

_DATES = {"due_on": "The inspection", "external_due_on": "The external inspection"}


@dataclass(frozen=True)
class _Done:
    id: str
    part: str
    field: str
    day: date


class PlannedInspections:
    """`faults` says which plans could not be read."""

    def __init__(self, plant: Plant, last_day: date) -> None:
        self.plant, self.last_day, self.faults = plant, last_day, list[str]()
        self.done: dict[str, list[_Done]] = defaultdict(list)
        # One with no credit shows nothing.
        rows = Inspection.objects.filter(plant=plant).exclude(grade="E").order_by("done_on", "pk")
        for pk, equipment, part, mechanism, day in rows.values_list("pk", "equipment", "part", "mechanism", "done_on"):
            field = "external_due_on" if mechanism in EXTERNAL else "due_on"
            self.done[str(equipment)].append(_Done(str(pk), str(part or ""), field, day))
        replaced = Part.objects.filter(plant=plant).exclude(replaced_on=None).order_by("pk")
        self.replaced = {str(pk): day for pk, day in replaced.values_list("pk", "replaced_on")}

    def counted(self) -> Counted:
        """Equipment counts once in a month for each kind of inspection, however many parts and plans it has."""
        once: dict[object, Entry] = {}
        plans = list(self._plans())
        for snapshot, until in plans:
            for duty, entry in self._of_plan(snapshot, until):
                for month in range(entry.first, entry.last + 1):
                    same = (duty.subject.url, duty.what, month)
                    if same not in once or entry.amount < once[same].amount:
                        once[same] = entry._replace(first=month, last=month)
        first = min((month_of(outcome_of(snapshot).on) for snapshot, _ in plans), default=None)
        return Counted(list(once.values()), range(0) if first is None else range(first, month_of(self.last_day) + 1))

    def _plans(self) -> Iterator[tuple[Snapshot, date]]:
        """Each with the last day on which it was in force."""
        approved = Revision.objects.filter(plant=self.plant, subject_type="assessment", was_approved=True)
        ends: dict[object, date] = {}
        for revision in in_force(approved.select_related("snapshot").order_by("-number", "pk")):
            revision.plant = self.plant
            until = ends.get(revision.subject, self.last_day)
            approved_on = (revision.decided_at or revision.created_at).astimezone(self.plant.zone).date()
            ends[revision.subject] = min(approved_on, until)
            try:
                yield snapshot_of(revision), until
            except Damaged as error:
                do_not_keep()
                self.faults.append(error.messages[0])

    def _of_plan(self, snapshot: Snapshot, until: date) -> Iterator[tuple[Duty, Entry]]:
        outcome = outcome_of(snapshot)
        had = {row["id"] for row in snapshot[SECTION]["register"]["inspections"] if row["done_on"] <= str(outcome.on)}
        for part in outcome.results:
            subject = Link(part["tag"], url_of(snapshot, "equipment", part["equipment"]))
            new = [
                each
                for each in self.done.get(part["equipment"], ())
                if each.part in ("", part["id"]) and each.id not in had
            ]
            renewed = self.replaced.get(part["id"])
            ends = min(until, renewed) if renewed and renewed > outcome.on else until
            for field, what in _DATES.items():
                if not part[field]:
                    continue
                duty, due = Duty(subject, what), date.fromisoformat(part[field])
                # An old inspection that is entered afterwards is not the one that the plan asks for.
                days = (each.day for each in new if each.field == field)
                done = next((day for day in days if min(outcome.on, due) <= day <= ends), None)
                if done and done <= due:
                    yield duty, done_on_time(duty, due, done)
                elif due < (done or ends):
                    yield duty, done_late(duty, due, done or ends, done)
