"""A thickness survey: one reading to a row, a column for each position, or a column for each date."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.urls import reverse

from apps.core.writing import writing
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.kinds._measures import accepted, measures
from apps.exchange.reader import Column, Heading, Limits, Mapping, Table, dates
from apps.exchange.reader.cells import quoted
from apps.rbi.models import Part, ThicknessReading
from apps.rbi.models.equipment import THICKEST_MM
from apps.rbi.models.records import doubt_about
from apps.rbi.services import Measured, PartIndex, add_readings, ensure_parts
from apps.rbi.units import LENGTH
from safetycalc.rbi.readings import out_of_scale
from safetycalc.tags import normalise

_POSITION = re.compile(
    r"\d{1,3}\s*(°|º|˚|\?|deg(rees?)?\.?|o.?clock|h)?|\d{1,2}:00|[a-z]|[ns][ew]"
    r"|north|south|east|west|top|bottom|left|right|(point|pt|p|pos|position|tml|cml|ut|t|r|q)[\s._#-]*\d{1,3}",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_PLAIN_HEADING = re.compile(r".*(reading|thickness|thk|measured|wall|actual|value)\D*", re.IGNORECASE)
_DOUBTFUL = [("aside", "Store them set aside, so that they are not used"), ("keep", "They are right: use them")]


class Thickness(ImportKind):
    name, label = "thickness", "Thickness survey"
    description = "Wall readings by part, location and date, in millimetres or inches."
    order = 81
    limits = Limits(rows=250_000)
    columns = (
        Column("tag", "Tag", ["equipment", "equipment tag", "equipment no", "equipment id", "vessel", "line", "asset"]),
        Column("part", "Part", ["component", "part name", "section", "element", "item"], required=True),
        Column("location", "Location", ["cml", "tml", "point", "position", "cml no", "tml no", "cml id", "tml id"]),
        Column("date", "Date", ["survey date", "inspection date", "reading date", "date measured", "taken on"]),
        Column("unit", "Unit", ["uom", "unit of measure", "thickness unit"]),
        Column(
            "reading",
            "Reading",
            [
                "thickness",
                "measured thickness",
                "wall thickness",
                "actual thickness",
                "measured",
                "wall",
                "thk",
                "value",
            ],
            required=True,
            many=True,
            units=accepted(LENGTH),
            help="Several columns may hold readings: positions such as 0° and 90°, or the dates of surveys.",
        ),
    )

    def guess(self, headings: Sequence[Heading]) -> Mapping:
        mapping = super().guess(headings)
        dated = "date" in mapping.values()
        for heading in headings:
            if _POSITION.fullmatch(heading.name) or (not dated and _YEAR.search(heading.name)):
                mapping.setdefault(heading.index, "reading")
        return mapping

    def parse(self, table: Table, source: Source) -> list[Row]:
        index = PartIndex(source.plant) if source.plant else None
        tags, parts = _tags(table, index), table.texts("part", required=True, fill_down=True)
        locations, notes, units = table.texts("location"), table.notes(), table.texts("unit", fill_down=True)
        days = table.dates("date", required=True, fill_down=True)
        today = source.plant.today() if source.plant else date.max
        rows: list[Row] = []
        for heading in table.headings("reading"):
            surveyed_on = None if table.has("date") else _date_of(table, heading)
            position = "" if surveyed_on or _PLAIN_HEADING.fullmatch(heading.name) else heading.name
            for at, thickness in enumerate(measures(table, heading, LENGTH, "unit", units)):
                if thickness is None or (moment := surveyed_on or days[at]) is None:
                    continue
                day = moment.date() if isinstance(moment, datetime) else moment
                if day > today:
                    table.error(at, heading if surveyed_on else "date", f"{day} is in the future.")
                row = {"tag": tags[at], "part": parts[at], "location": f"{locations[at]} {position}".strip()}
                rows.append(
                    row | {"date": day, "thickness_mm": thickness, "notes": notes[at], "_at": at, "_in": heading}
                )
        rows.sort(key=lambda row: row["_at"])
        _warn_of_unread_numbers(table)
        _question(table, list(_in_range(table, rows)), index)
        return rows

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
            added = add_readings(batch, measured)
        counts = {"readings added": added, "readings already there": len(rows) - added, "parts added": parts}
        remarks = ["The new parts need design data. Import an equipment list, or enter them."] if parts else []
        return Outcome(counts, reverse("rbi:overview", args=[source.plant.code]), remarks)


def _tags(table: Table, index: PartIndex | None) -> list[str]:
    if table.has("tag"):
        return table.texts("tag", required=True, fill_down=True)
    if index is None:
        return [table.findings.answers.get("tag", "")] * len(table)
    known = index.equipment_tags()
    text = "The sheet has no column of tags. What is the tag of the equipment that was surveyed?"
    return [table.ask("tag", text, default=known[0] if len(known) == 1 else None) or ""] * len(table)


def _date_of(table: Table, heading: Heading) -> date | None:
    """The date in the heading of a column of readings, for a sheet with no column of dates."""
    found = re.search(r"\d{1,4}[-/. ]\w{1,9}[-/. ]+\d{1,4}", heading.name)
    if not found:
        message = "The sheet has no column of dates, and this heading is no whole date, such as 2024-05-31."
        table.error(None, heading, message)
        return None
    try:
        try:
            return dates.parse_moment(found[0])
        except dates.EitherOrder:
            orders = [(dates.DAY_FIRST, "Day first"), (dates.MONTH_FIRST, "Month first")]
            order = table.ask("date_order", f"Does the day or the month come first in {quoted(found[0])}?", orders)
            return dates.parse_moment(found[0], order) if order else None
    except ValueError as why:
        table.error(None, heading, f"{quoted(found[0])} {why}.")
        return None


def _warn_of_unread_numbers(table: Table) -> None:
    for heading in table.header.headings:
        if heading.index not in table.mapping and any(table.numbers(heading, gaps=True)):
            table.warn(None, heading, "These numbers are kept as notes. If they are readings, choose “Reading”.")


def _in_range(table: Table, rows: list[Row]) -> Iterator[Row]:
    for row in rows:
        if max(len(row["part"]), len(row["location"])) > 120 or len(row["tag"]) > 80:
            table.error(row["_at"], None, "A tag has at most 80 characters, and a part or a location 120.")
        elif 0.001 <= row["thickness_mm"] <= THICKEST_MM:
            yield row
        else:
            table.error(
                row["_at"],
                row["_in"],
                f"{row['thickness_mm']:g} mm is no wall thickness. Leave a missed reading blank.",
            )


def _question(table: Table, rows: list[Row], index: PartIndex | None) -> None:
    """Ask about the readings that are out of scale with their part, and note the answer on them."""
    by_name = defaultdict(list)
    for row in rows:
        by_name[row["tag"], row["part"]].append(row)
    by_part: defaultdict[Any, list[Row]] = defaultdict(list)
    for (tag, name), group in by_name.items():
        part = index.part(tag, name) if index else None
        by_part[part.pk if part else (normalise(tag), Part.key_of(name))] += group
    known = ThicknessReading.known_walls(key for key in by_part if not isinstance(key, tuple))
    doubtful = [
        (group[at], doubt_about(group[at]["thickness_mm"], usual))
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


KIND = Thickness()
