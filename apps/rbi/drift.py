"""An approved assessment's inputs with today's readings and inspections."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from apps.core.edits import PastEdit, edits_after
from apps.core.models import Plant
from apps.core.numbers import format_number
from apps.core.snapshots import Approved, Drift, Evidence
from apps.core.wording import counted, first_few
from apps.rbi.display import Units, category_of, needs_of, title_of
from apps.rbi.evaluation import Evaluation, by_equipment
from apps.rbi.frozen import SECTION, url_of
from apps.rbi.models import Inspection, ThicknessReading
from apps.rbi.register import Record, Register
from apps.rbi.selectors import load, readings_of_deleted_parts
from apps.rbi.twins import pooled_readings
from safetycalc.rbi.explain import METHOD
from safetycalc.rbi.names import location_key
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
    live = replace(live, readings={**readings_of_deleted_parts(plant), **pooled_readings(live)})
    since = min(each.sequence for each in watched)
    readings = edits_after(plant, since, ThicknessReading, _READING)
    inspections = edits_after(plant, since, Inspection, _INSPECTION)
    for each in watched:
        watch = _Watch(each, live, today)
        yield from watch.findings()
        yield from watch.parts_without_a_limit()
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
        self.live, self.nodes, self.method = live, section["assessment"]["nodes"], section["method"]
        self._known = {
            key: [each for each in readings if each.taken_on <= self.assessed_on]
            for key, readings in pooled_readings(self.frozen).items()
        }
        self.present = with_todays_records(self.frozen, live)
        self._inspections = defaultdict(list)
        for row in self.present.inspections:
            self._inspections[row["equipment"]].append(row)
        self.approved = {result["id"]: result for result in section["results"]}

    def findings(self) -> Iterator[Drift]:
        results = Evaluation(self.present, self.today).results
        pairs = zip(self.frozen.parts, self.present.parts, strict=True)
        renewed = {was["id"] for was, now in pairs if was["replaced_on"] != now["replaced_on"]}
        for now in results:
            yield from self._of_part(self.approved[now["id"]], now, now["id"] in renewed)
        for parts in by_equipment(results).values():
            yield from self._overdue(parts)

    def parts_without_a_limit(self) -> Iterator[Drift]:
        """Those that were added since, or approved with no required thickness. Only today's data can judge them."""
        live, approved_equipment = self.live, {row["id"] for row in self.frozen.equipment}
        covered = approved_equipment | {
            row["id"] for row in live.equipment if not self.nodes or row["node_id"] in self.nodes
        }
        parts = [
            part
            for part in live.parts
            if part["equipment"] in covered
            and self.approved.get(part["id"], {}).get("required_mm") is None
            and self._new_readings(part["id"])
        ]
        if not parts:
            return
        evaluation = Evaluation(replace(live, parts=parts), self.today)
        for now in evaluation.results:
            url, life = self.url("part", now["id"]), now["remaining_life_years"]
            found = partial(
                self.drift, key=now["id"], url=url, evidence=self._evidence(now["id"], url), rows=(now["equipment"],)
            )
            approved = "no required thickness" if now["id"] in self.approved else "not in the assessment"
            if now["alarm"]:
                title, detail = f"{title_of(now)} is at or under its required thickness", "By today's design data."
                shown = {"approved": approved, "present": self._wall(now)}
                yield found("wall-below-required", title=title, **shown, detail=detail, serious=True)
            elif now["thickness_now_mm"] is None:
                title, detail = f"The new readings of {title_of(now)} cannot be judged", f"It needs {needs_of(now)}."
                yield found(
                    "readings-not-judged", title=title, approved=approved, present=self._wall(now), detail=detail
                )
            elif life is not None and life < evaluation.criteria.plan_years:
                title = f"{title_of(now)} reaches its required thickness before the plan date, and has no approved plan"
                shown = {"approved": approved, "present": f"{format_number(life)} years left"}
                yield found("part-not-planned", title=title, **shown, detail="Assess it again.", serious=True)

    def _wall(self, result: Record) -> str:
        now = result["thickness_now_mm"]
        return self.units.text("_mm", result["reading_mm"] if now is None else now)

    def _new_readings(self, part_id: str) -> Counter[Reading]:
        return Counter(self.live.readings.get(part_id, ())) - Counter(self._known.get(part_id, ()))

    def _has_lost_more(self, was: Record, now: Record) -> bool:
        """Whether a new reading is the lowest of its location, and under the limit or the one that was in alarm."""
        lowest: dict[str, float] = {}
        for _, mm, place in self._known.get(now["id"], ()):
            lowest[location_key(place)] = min(mm, lowest.get(location_key(place), math.inf))
        return any(
            mm < lowest.get(location_key(place), math.inf) and mm <= max(now["required_mm"], was["reading_mm"])
            for _, mm, place in self._new_readings(now["id"])
        )

    def _of_part(self, was: Record, now: Record, renewed: bool) -> Iterator[Drift]:
        name, url, units = title_of(now), self.url("part", now["id"]), self.units
        evidence = self._evidence(now["id"], url)
        inspected = [row for row in self._inspections[now["equipment"]] if row["part"] in (None, now["id"])]
        state = (str(now["category"]), *(f"{row['id']} {row['done_on']} {row['grade']}" for row in inspected))
        found = partial(self.drift, key=now["id"], url=url, evidence=evidence, state=state, rows=(now["equipment"],))
        cause = "The readings have changed." if evidence else "No reading has changed; time or the inspections have."
        if self.method != METHOD:
            cause += f" It was approved by method {self.method}, and is checked by the corrected {METHOD}."
        if now["alarm"]:
            alarm = partial(found, "wall-below-required", present=self._wall(now), detail=cause, serious=True)
            if not was["alarm"] or renewed:
                approved = self._wall(was) if was["alarm"] else f"over {units.text('_mm', now['required_mm'])}"
                yield alarm(title=f"{name} is at or under its required thickness", approved=approved)
            elif self._has_lost_more(was, now):
                yield alarm(title=f"{name} is further under its required thickness", approved=self._wall(was))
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
        was, now = Counter(self._known.get(part_id, ())), Counter(self.live.readings.get(part_id, ()))

        def listed(readings: Counter[Reading], remark: str) -> list[Evidence]:
            return [
                Evidence(f"{self.units.text('_mm', mm)} on {day}{f' at {place}' if place else ''}{remark}", url)
                for day, mm, place in sorted(readings, key=lambda reading: reading.thickness_mm)
            ]

        return (*listed(now - was, ""), *listed(was - now, ", no longer in use"))


def _days(start: str, end: str) -> int:
    return (date.fromisoformat(end) - date.fromisoformat(start)).days
