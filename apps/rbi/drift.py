"""An approved assessment's inputs with today's readings and inspections."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from apps.core.edits import PastEdit, edits_after
from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift, Evidence
from apps.core.wording import counted, first_few
from apps.rbi.display import Units, category_of, title_of
from apps.rbi.evaluation import Evaluation, by_equipment
from apps.rbi.frozen import SECTION, url_of
from apps.rbi.models import Inspection, ThicknessReading
from apps.rbi.register import Record, Register
from apps.rbi.selectors import load, readings_of_deleted_parts
from safetycalc.rbi.readings import Reading

# The day on which risk crosses the target is found by halving, and may round to either side of midnight.
_ROUNDING_DAYS = 1
_READING = ("part", "taken_on", "thickness_mm", "set_aside")
_INSPECTION = ("equipment", "part", "done_on", "mechanism", "grade")
_MOST_NAMED = 5


def drift(plant: Plant, approved: Sequence[Approved], today: date) -> Iterator[Drift]:
    if not (watched := [each for each in approved if SECTION in each.snapshot]):
        return
    live = load(plant)
    live = replace(live, readings={**readings_of_deleted_parts(plant), **live.readings})
    since = min(each.sequence for each in watched)
    readings = edits_after(plant, since, ThicknessReading, _READING)
    inspections = edits_after(plant, since, Inspection, _INSPECTION)
    for each in watched:
        watch = _Watch(each, live, today)
        yield from watch.findings()
        yield from watch.removed_records(readings, inspections)


def with_todays_records(frozen: Register, live: Register) -> Register:
    """A replacement is a record too. A deleted part keeps its approved inspections and its last readings."""
    live_parts = {part["id"]: part for part in live.parts}

    def renewed(part: Record) -> Record:
        now = live_parts.get(part["id"], part)
        if now["replaced_on"] == part["replaced_on"]:
            return part
        return part | {"replaced_on": now["replaced_on"], "nominal_mm": now["nominal_mm"]}

    alive = live_parts.keys() | {row["id"] for row in live.equipment}
    gone = [row for row in frozen.inspections if (row["part"] or row["equipment"]) not in alive]
    readings = {part["id"]: live.readings.get(part["id"], []) for part in frozen.parts}
    return replace(
        frozen, parts=list(map(renewed, frozen.parts)), inspections=live.inspections + gone, readings=readings
    )


class _Watch:
    def __init__(self, approved: Approved, live: Register, today: date) -> None:
        section = approved.snapshot[SECTION]
        self.sequence = approved.sequence
        self.today, self.units = today, Units(section["assessment"]["units"])
        self.url, self.drift = partial(url_of, approved.snapshot), partial(Drift, approved.subject_id)
        self.frozen, self.assessed_on = Register.from_json(section["register"]), date.fromisoformat(section["on"])
        self.present = with_todays_records(self.frozen, live)
        self._inspections = defaultdict(list)
        for row in self.present.inspections:
            self._inspections[row["equipment"]].append(row)
        self.approved = {result["id"]: result for result in section["results"]}

    def findings(self) -> Iterator[Drift]:
        results = Evaluation(self.present, self.today).results
        for now in results:
            yield from self._of_part(self.approved[now["id"]], now)
        for parts in by_equipment(results).values():
            yield from self._overdue(parts)

    def _of_part(self, was: Record, now: Record) -> Iterator[Drift]:
        name, url, units = title_of(now), self.url("part", now["id"]), self.units
        evidence = self._evidence(now["id"], url)
        inspected = [row for row in self._inspections[now["equipment"]] if row["part"] in (None, now["id"])]
        state = (str(now["category"]), *(f"{row['id']} {row['done_on']} {row['grade']}" for row in inspected))
        found = partial(self.drift, key=now["id"], url=url, evidence=evidence, state=state, rows=(now["equipment"],))
        cause = "The readings have changed." if evidence else "No reading has changed; time or the inspections have."
        if now["alarm"] and not was["alarm"]:
            wall = now["reading_mm"] if now["thickness_now_mm"] is None else now["thickness_now_mm"]
            yield found(
                "wall-below-required",
                title=f"{name} is at or under its required thickness",
                approved=f"over {units.text('_mm', now['required_mm'])}",
                present=units.text("_mm", wall),
                detail=cause,
                serious=True,
            )
        if was["category"] and was["category"] != now["category"]:
            worse = not now["category"] or now["category"] > was["category"]
            if worse or evidence:
                title = f"The risk category of {name} has changed"
                shown = {"approved": category_of(was), "present": category_of(now)}
                yield found("risk-category-changed", title=title, **shown, detail=cause, serious=worse)
        if was["due_on"] and now["due_on"] and _days(now["due_on"], was["due_on"]) > _ROUNDING_DAYS:
            title = f"The inspection of {name} is due sooner"
            detail = f"{cause} The {now['due_reason']} now sets the date."
            yield found(
                "inspection-due-sooner",
                title=title,
                approved=was["due_on"],
                present=now["due_on"],
                detail=detail,
                serious=True,
            )

    def _overdue(self, parts: list[Record]) -> Iterator[Drift]:
        today, key = self.today.isoformat(), parts[0]["equipment"]
        for field, code, kind in (
            ("due_on", "inspection-overdue", "inspection"),
            ("external_due_on", "external-inspection-overdue", "external inspection"),
        ):
            # Risk over the target is due today on every day, so then it is the approved date that has been missed.
            dates = {
                part["name"]: min(part[field], self.approved[part["id"]][field] or today)
                for part in parts
                if part[field] and part[field] <= today
            }
            if late := {name: due for name, due in sorted(dates.items()) if due < today}:
                first = min(late.values())
                planned = [due for part in parts if part["name"] in late and (due := self.approved[part["id"]][field])]
                approved = min(planned, default=first)
                since = "" if approved == first else f", counted from {first}"
                yield self.drift(
                    code,
                    key,
                    f"The {kind} of {parts[0]['tag']} is overdue",
                    approved=f"due {approved}",
                    present=f"{counted(_days(first, today), 'day')} late{since}",
                    detail=f"Parts: {', '.join(late)}.",
                    url=self.url("equipment", key),
                    state=tuple(late),
                )

    def removed_records(
        self, readings: dict[ThicknessReading, list[PastEdit]], inspections: dict[Inspection, list[PastEdit]]
    ) -> Iterator[Drift]:
        """Those that were in use at approval, or at any time since, and no longer are as they were."""
        equipment = {result["equipment"]: result["tag"] for result in self.approved.values()}
        found = []
        for edit in self._removals(readings):
            if part := self.approved.get(edit.before["part"]):
                wall = self.units.text("_mm", edit.before["thickness_mm"])
                what = f"{title_of(part)}, {wall} on {edit.before['taken_on']}"
                found.append((edit, what, self.url("part", part["id"])))
        for edit in self._removals(inspections):
            if (key := edit.before["equipment"]) in equipment:
                what = f"{equipment[key]}, grade {edit.before['grade']} inspection on {edit.before['done_on']}"
                found.append((edit, what, self.url("equipment", key)))
        found.sort(key=lambda each: -each[0].sequence)
        if found:
            people = first_few(list(dict.fromkeys(edit.by for edit, *_ in found)), _MOST_NAMED)
            yield self.drift(
                "records-removed",
                "",
                "Readings or inspections that this assessment counted were set aside, deleted or changed",
                present=f"{len(found):,} taken out",
                detail=f"By {people}. Check that each was a mistake.",
                evidence=tuple(Evidence(f"{what}, {self._how(edit)} {edit.signed}", url) for edit, what, url in found),
                about_an_edit=True,
            )

    def _removals(self, edited: dict[Any, list[PastEdit]]) -> Iterator[PastEdit]:
        for row, edits in edited.items():
            # One that went with its part is still in use here.
            now = edits[0].after | {"deleted": row.deleted_with == row.pk}
            for edit in edits[1:] if row.deleted_at and not now["deleted"] else edits:
                in_use = not (edit.before["deleted"] or edit.before.get("set_aside"))
                if edit.sequence > self.sequence and in_use and edit.before != now:
                    yield edit
                    break

    def _how(self, edit: PastEdit) -> str:
        before, after = edit.before, edit.after
        if after["deleted"]:
            return "deleted"
        if after.get("set_aside"):
            return f"set aside (“{after['set_aside']}”)"
        if after.get("thickness_mm") != before.get("thickness_mm"):
            return f"changed to {self.units.text('_mm', after['thickness_mm'])}"
        return "changed"

    def _evidence(self, part_id: str, url: str) -> tuple[Evidence, ...]:
        """The readings that came or went since approval, thinnest first."""
        was = Counter(each for each in self.frozen.readings.get(part_id, ()) if each.taken_on <= self.assessed_on)
        now = Counter(self.present.readings[part_id])

        def listed(readings: Counter[Reading], remark: str) -> list[Evidence]:
            return [
                Evidence(f"{self.units.text('_mm', mm)} on {day}{f' at {place}' if place else ''}{remark}", url)
                for day, mm, place in sorted(readings, key=lambda reading: reading.thickness_mm)
            ]

        return (*listed(now - was, ""), *listed(was - now, ", no longer in use"))


def _days(start: str, end: str) -> int:
    return (date.fromisoformat(end) - date.fromisoformat(start)).days
