"""A thickness survey: one reading to a row, a column for each position, or a column for each date."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.urls import reverse

from apps.core.models import Plant
from apps.core.wording import counted, first_few
from apps.core.writing import writing
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.comparison import Outdated, fingerprint_of
from apps.exchange.kinds._headings import with_likeliest_tag
from apps.exchange.kinds._measures import measures, with_units
from apps.exchange.kinds._part_names import name_new_locations, settle_parts
from apps.exchange.kinds._survey_columns import COLUMNS, YEAR, guess_columns, position_in, unit_of
from apps.exchange.kinds._survey_dates import date_in_heading, dates_by_title
from apps.exchange.kinds._titles import value_after
from apps.exchange.reader import Heading, Limits, Mapping, Table
from apps.exchange.reader.numbers import unit_beside
from apps.exchange.reader.units import unit_key
from apps.maintenance.moments import day_of
from apps.rbi.corrections import Placed, contradicted, stored_readings
from apps.rbi.display import Units
from apps.rbi.models import ThicknessReading
from apps.rbi.models.equipment import THICKEST_MM
from apps.rbi.models.records import doubt_about
from apps.rbi.services import Measured, PartIndex, add_readings, ensure_parts, set_aside_corrected
from apps.rbi.units import LENGTH
from safetycalc.rbi.names import part_key
from safetycalc.rbi.readings import out_of_scale
from safetycalc.tags import normalise

_EQUIPMENT = r"(?:equipment|vessel|asset|line|tag)(?: (?:no\.?|number|id|tag))?"
_UNIT_IN_TITLE = re.compile(
    r"(?:readings?|thickness(?:es)?|values|dimensions|units?)(?: are)?(?: in|:) (mm|inch(?:es)?|mils?)\b", re.IGNORECASE
)
# Inches to two places and millimetres to one may differ by this much.
_ROUNDING_MM = 0.2
_DOUBTFUL = [("aside", "Store them set aside, so that they are not used"), ("keep", "They are right: use them")]
_CORRECTED = [
    ("replace", "They are corrections: set the stored readings aside"),
    ("keep", "They are further readings: the lowest counts"),
]
_OUTDATED = "The readings that this would set aside have changed since the preview. Check them again, then import."


class Thickness(ImportKind):
    name, label = "thickness", "Thickness survey"
    description = "Wall readings by part, location and date, in millimetres or inches."
    order = 81
    limits = Limits(rows=250_000)
    columns = COLUMNS

    def guess(self, headings: Sequence[Heading]) -> Mapping:
        return guess_columns(headings, self.guesser)

    def guess_in(self, plant: Plant | None, headings: Sequence[Heading]) -> Mapping:
        return with_likeliest_tag(self.guess(headings), headings, self.guesser, plant)

    def parse(self, table: Table, source: Source) -> list[Row]:
        index = PartIndex(source.plant) if source.plant else None
        rows = sorted(_readings(table, _tags(table, index)), key=lambda row: row["_at"])
        today = source.plant.today() if source.plant else date.max
        for row in rows:
            if row["date"] > today:
                table.error(row["_at"], "date" if table.has("date") else row["_in"], f"{row['date']} is in the future.")
        measured = {row["_at"] for row in rows}
        units = Units(source.units)
        if index:
            settle_parts(table, rows, index)
        rows = _in_one_unit(table, rows, units)
        for at in measured - {row["_at"] for row in rows}:
            table.joined[table.row_numbers[at]] = "It repeats another row's reading in another unit."
        _warn_of_unread_numbers(table)
        plausible = list(_in_range(table, rows, units))
        _question(table, plausible, index, units)
        if index:
            _compare_with_stored(table, plausible, index, source)
        table.leave_out({at: "It has no reading." for at in range(len(table)) if at not in measured})
        return rows

    def in_units(self, row: Row, units: str) -> Row:
        return {key.removesuffix("_mm"): value for key, value in with_units(row, units).items()}

    def foresee(self, rows: list[Row], source: Source) -> Outcome | None:
        """Only of corrections, so that the commit sets aside no reading that the preview did not name."""
        corrected = {pk for row in rows for pk in row.get("_corrects", ())}
        if not corrected or source.answers.get("corrected") != "replace":
            return None
        counts = {"readings in the file": len(rows), "stored readings set aside": len(corrected)}
        return Outcome(counts, fingerprint=_fingerprint(corrected))

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        assert source.plant
        measured = [
            Measured(
                taken_on=row["date"],
                **{name: row[name] for name in ("tag", "part", "thickness_mm", "location", "notes")},
                confirmed=row.get("_confirmed", False),
                set_aside=row.get("_set_aside", ""),
            )
            for row in rows
        ]
        with writing(actor, source.plant, f"Imported thickness readings from {source.file_name}") as batch:
            parts = ensure_parts(batch, ((each.tag, each.part) for each in measured))
            replaces, reason = source.answers.get("corrected") == "replace", f"Corrected by {source.file_name}"
            corrected = set_aside_corrected(batch, measured, reason[:500]) if replaces else []
            if corrected and source.seen not in (None, _fingerprint(corrected)):
                raise Outdated.of("seen", _OUTDATED)
            added = add_readings(batch, measured)
        counts = {"readings added": added, "readings already there": len(rows) - added, "parts added": parts}
        counts |= {"stored readings set aside": len(corrected)} if corrected else {}
        remarks = ["The new parts need design data. Import an equipment list, or enter them."] if parts else []
        return Outcome(counts, reverse("rbi:overview", args=[source.plant.code]), remarks)


def _fingerprint(reading_ids: Iterable[Any]) -> str:
    return fingerprint_of(sorted(map(str, reading_ids)))


def _tags(table: Table, index: PartIndex | None) -> list[str]:
    if table.has("tag"):
        return table.texts("tag", required=True, fill_down=True)
    titled = [value_after(_EQUIPMENT, section.titles) for section in table.sheet.sections]
    if len(set(titled)) > 1:  # A sheet for each vessel.
        by_start = {section.start: tag for section, tag in zip(table.sheet.sections, titled, strict=True)}
        if not all(titled):
            table.error(None, "tag", "Some of the sheets name their equipment, and some do not. Import them singly.")
        return [by_start[each.start] or "" for each in map(table.sheet.section_of, table.row_numbers) if each]
    known = index.equipment_tags() if index else []
    likely = value_after(_EQUIPMENT, table.titles) or (known[0] if len(known) == 1 else None)
    if index is None:
        return [table.findings.answers.get("tag", likely or "")] * len(table)
    text = "The sheet has no column of tags. What is the tag of the equipment that was surveyed?"
    return [table.ask("tag", text, default=likely) or ""] * len(table)


def _readings(table: Table, tags: list[str]) -> Iterator[Row]:
    parts, locations = table.texts("part", required=True, fill_down=True), table.texts("location")
    notes, units, headings = table.notes(), table.texts("unit", fill_down=True), table.headings("reading")
    days = table.dates("date", required=True, fill_down=True) if table.has("date") else None
    stated = _UNIT_IN_TITLE.search(" ".join(cell for row in table.titles for cell in row))
    for heading in headings:
        if not heading.text and heading.index:
            left = table.header.headings[heading.index - 1]
            heading = (
                replace(left, index=heading.index, unit=heading.unit, repeated=True) if left in headings else heading
            )
        surveyed_on = None if table.has("date") else date_in_heading(table, heading)
        if not surveyed_on and days is None and not YEAR.search(heading.name):
            days = dates_by_title(table)
        is_a_date = surveyed_on and (YEAR.search(heading.name) or not YEAR.search(heading.group))
        position = "" if is_a_date else position_in(heading, headings, table.has("location"))
        unit = unit_of(heading)
        heading = replace(heading, unit=heading.unit or unit)
        walls = measures(table, heading, LENGTH, "unit", units, unit_key(stated[1]) if stated else None)
        for at, (wall, cell) in enumerate(zip(walls, table.cells(heading), strict=True)):
            if wall is not None and (moment := surveyed_on or (days and days[at])):
                row: Row = {"tag": tags[at], "part": parts[at], "location": f"{locations[at]} {position}".strip()}
                row |= {"date": day_of(moment), "thickness_mm": wall, "notes": notes[at]}
                yield row | {"_at": at, "_in": heading, "_unit": unit_beside(cell) or unit or units[at]}


def _in_one_unit(table: Table, rows: list[Row], units: Units) -> list[Row]:
    """A reading that is given in millimetres and in inches counts once, by its millimetres."""
    keys = {unit: unit_key(unit) for unit in {row["_unit"] for row in rows}}
    if len(set(keys.values())) < 2:
        return rows
    by_place: defaultdict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: keys[row["_unit"]] != "mm"):
        kept = by_place[row["tag"], row["part"], row["location"], row["date"], None if row["location"] else row["_at"]]
        unit = keys[row["_unit"]]
        others = [each for each in kept[-50:] if unit != keys[each["_unit"]] and unit not in each.get("_also", ())]
        twins = [each for each in others if abs(each["thickness_mm"] - row["thickness_mm"]) <= _ROUNDING_MM]
        if twins:
            twins[0]["_also"], row["_repeats"] = (*twins[0].get("_also", ()), unit), True
        elif rival := next((each for each in others if each["_at"] == row["_at"]), None):
            message = (
                f"This is {row['thickness_mm']:.6g} mm, and “{rival['_in'].label}” has {rival['thickness_mm']:.6g} mm."
            )
            table.error(row["_at"], row["_in"], f"{units.worded(message)} Correct one, or leave one column out.")
        else:
            kept.append(row)
    return [row for row in rows if "_repeats" not in row]


def _warn_of_unread_numbers(table: Table) -> None:
    for heading in table.header.headings:
        if heading.index not in table.mapping and any(table.numbers(heading, gaps=True)):
            table.warn(None, heading, "These numbers are kept as notes. If they are readings, choose “Reading”.")


def _in_range(table: Table, rows: list[Row], units: Units) -> Iterator[Row]:
    for row in rows:
        if max(len(row["part"]), len(row["location"])) > 120 or len(row["tag"]) > 80:
            table.error(row["_at"], None, "A tag has at most 80 characters, and a part or a location 120.")
        elif 0.001 <= row["thickness_mm"] <= THICKEST_MM:
            yield row
        else:
            table.error(
                row["_at"],
                row["_in"],
                f"{units.entered('_mm', row['thickness_mm'])} is no wall thickness. Leave a missed reading blank.",
            )


def _question(table: Table, rows: list[Row], index: PartIndex | None, units: Units) -> None:
    """Ask about the readings that are out of scale with their part, and note the answer on them."""
    by_name = defaultdict(list)
    for row in rows:
        by_name[row["tag"], row["part"]].append(row)
    by_part: defaultdict[Any, list[Row]] = defaultdict(list)
    for (tag, name), group in by_name.items():
        part = index.part(tag, name) if index else None
        by_part[part.pk if part else (normalise(tag), part_key(name))] += group
    known = ThicknessReading.known_walls(key for key in by_part if not isinstance(key, tuple))
    doubtful = [
        (group[at], units.worded(doubt_about(group[at]["thickness_mm"], usual)))
        for key, group in by_part.items()
        for at, usual in out_of_scale([row["thickness_mm"] for row in group], known[key]).items()
    ]
    if not doubtful:
        return
    for row, doubt in doubtful:
        table.warn(row["_at"], row["_in"], doubt)
    first, others = doubtful[0][0], len(doubtful) - 1
    text = doubtful[0][1] + (f" {others:,} more are in doubt." if others else "") + " Correct the sheet, or choose."
    keep = table.ask("doubtful", text, _DOUBTFUL, index=first["_at"], ref=first["_in"]) == "keep"
    for row, _ in doubtful:
        row |= {"_confirmed": True} if keep else {"_set_aside": "Out of scale with the part's other readings."}


def _compare_with_stored(table: Table, rows: list[Row], index: PartIndex, source: Source) -> None:
    """Name the new locations, and ask about the readings whose place and date have another already."""
    parts = {names: part for names in {(row["tag"], row["part"]) for row in rows} if (part := index.part(*names))}
    rows, units = [row for row in rows if (row["tag"], row["part"]) in parts], Units(source.units)
    sent = [
        Placed(
            parts[row["tag"], row["part"]].pk,
            row["date"],
            row["location"],
            row["thickness_mm"],
            in_use="_set_aside" not in row,
        )
        for row in rows
    ]
    stored = stored_readings(part.pk for part in parts.values())
    name_new_locations(table, rows, sent, stored)
    facts = []
    for at, rivals in contradicted(sent, stored).items():
        row, walls = rows[at], first_few([units.text("_mm", each.thickness_mm) for each in rivals], 3)
        row["_corrects"] = [each.pk for each in rivals]
        place = f"{row['tag']} {row['part']} {row['location']}".strip()
        given = units.text("_mm", row["thickness_mm"])
        facts.append(f"{place} has {walls} on {row['date']} already, and the sheet gives {given}.")
        table.warn(row["_at"], row["_in"], facts[-1])
    if facts:
        more = f" So it is with {counted(len(facts) - 1, 'more reading')}." if facts[1:] else ""
        text = f"{facts[0]}{more} What are the sheet's readings?"
        table.ask("corrected", text, _CORRECTED, None if source.attended else "keep")


KIND = Thickness()
