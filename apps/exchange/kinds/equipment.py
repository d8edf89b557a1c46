"""An equipment list: a row for each part, with its equipment's data on any or all of them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.writing import writing
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.kinds._equipment_columns import CODES, COLUMNS, DATES, EQUIPMENT, NUMBERS, PART
from apps.exchange.kinds._headings import spelt_out, with_likeliest_tag
from apps.exchange.kinds._measures import measures, with_units
from apps.exchange.kinds._part_names import settle_parts
from apps.exchange.reader import Heading, Refusal, Table, squash
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.lists import split_items
from apps.rbi.display import Units
from apps.rbi.equipment_list import Listed, save_equipment_list
from apps.rbi.models import Equipment, Part, ReplacementTable
from apps.rbi.services import PartIndex, numbered_as
from apps.rbi.units import quantity_of
from safetycalc.base import FieldError
from safetycalc.rbi.assessment import check_fluid, check_toxic
from safetycalc.rbi.inputs import refuse_tank
from safetycalc.rbi.names import part_key, words_of
from safetycalc.rbi.tables import Tables, standard_tables
from safetycalc.tags import normalise

# Halfway to the next pipe size, so that an inside, an outside and a nominal diameter all fall in the right class.
_SMALL_PIPE_MM, _MEDIUM_PIPE_MM = 61.0, 172.0
_NOZZLES = frozenset({"nozzle", "manhole", "manway"})
# Words that say which shell or pipe is meant, and do not make it something else.
_WHICH = frozenset({"course", "ring", "section", "spool", "run", "upper", "middle", "lower", "top", "bottom", "main"})
_BESIDE = frozenset({"at", "near", "by", "around", "under", "below", "above", "opposite", "pad", "flange", "cover"})
_NO_PART = "(none)"


class EquipmentList(ImportKind):
    name, label = "equipment", "Equipment list"
    description = "Vessels and pipe with their parts, design data, fluid and inventory, for risk-based inspection."
    order = 80
    columns = COLUMNS

    def guess_in(self, plant: Plant | None, headings: Sequence[Heading]) -> dict[int, str]:
        return with_likeliest_tag(self.guess([*map(spelt_out, headings)]), headings, self.guesser, plant)

    def parse(self, table: Table, source: Source) -> list[Row]:
        tables = ReplacementTable.in_use(source.plant) if source.plant else standard_tables()
        columns = {column.key: _column(table, column.key, tables) for column in COLUMNS if table.has(column.key)}
        equipment: dict[str, Row] = {}
        rows, index = [], PartIndex(source.plant) if source.plant else None
        for at, notes in enumerate(table.notes()):
            row = {key: values[at] for key, values in columns.items() if values[at] not in (None, "", [])}
            row = {"tag": "", **row, **({"notes": notes} if notes else {})}
            _merge(table, at, row, equipment.setdefault(normalise(row["tag"]), {}))
            _check_ranges(table, at, row, Units(source.units))
            rows.append(row | {"_row": table.row_numbers[at], "_at": at})
        if index:
            settle_parts(table, [row for row in rows if "part" in row], index)
        parts = set()
        for at, row in enumerate(rows):
            listed, stored = equipment[normalise(row["tag"])], index.equipment(row["tag"]) if index else None
            if "part" not in row and PART.keys() & row.keys():
                kind = listed.get("component", stored.component if stored else "")
                _name_part(table, row, kind, index.parts_of(row["tag"]) if index else [])
            if "part" in row:
                part = index.part(row["tag"], row["part"]) if index else None
                if (key := (normalise(row["tag"]), part.pk if part else part_key(row["part"]))) in parts:
                    table.error(at, "part", f"{row['tag']} has two rows for {quoted(row['part'])}.")
                parts.add(key)
                _fill_in(row, part or Part(), source)
            if row.get("component") == "pipe":
                row["component"] = _pipe_class(table, at, listed.get("diameter_mm", stored and stored.diameter_mm))
        return rows

    def in_units(self, row: Row, units: str) -> Row:
        return with_units(row, units)

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        assert source.plant
        summary = f"Imported the equipment list {source.file_name}"
        try:
            with writing(actor, source.plant, summary) as batch, numbered_as([row["_row"] for row in rows]):
                counts = save_equipment_list(batch, [_listed(row) for row in rows])
        except Invalid as error:
            faults = [f"Row {place.replace('.', ', ', 1)}: {why[0]}" for place, why in error.errors.items()]
            raise Refusal(Units(source.units).worded(" ".join(faults[:5]))) from error
        return Outcome(counts, reverse("rbi:overview", args=[source.plant.code]))


def _listed(row: Row) -> Listed:
    equipment = {key: row[key] for key in EQUIPMENT if key in row}
    part = {field: row[key] for key, field in PART.items() if key in row}
    (part or equipment).update({"notes": row["notes"]} if "notes" in row else {})
    named = {key: row.get(key, "") for key in ("description", "node", "inventory_group")}
    return Listed(row["tag"], equipment, part, inventory_kg=row.get("inventory_kg"), **named)


def _column(table: Table, key: str, tables: Tables) -> Sequence[Any]:
    if (quantity := quantity_of(key)) and (heading := table.heading(key)):
        return measures(table, heading, quantity, f"unit_{heading.letter}")
    if key in NUMBERS:
        return table.numbers(key)
    if key in DATES:
        return [day.date() if isinstance(day, datetime) else day for day in table.dates(key)]
    texts = table.texts(key, required=key == "tag", fill_down=key == "tag")
    if key in ("fluid", "toxic_fluid"):
        return _fluids(table, key, texts, tables)
    if key == "conditions":
        words = ([word.strip() for item in split_items(text) for word in item.split(",")] for text in texts)
        return [[_coded(table, at, key, word) for word in listed if word] for at, listed in enumerate(words)]
    return [_coded(table, at, key, text) for at, text in enumerate(texts)] if key in CODES else texts


def _coded(table: Table, at: int, key: str, text: str) -> Any:
    """The value that a word stands for. The user is asked once about each word that is not known."""
    if not text:
        return None
    try:
        refuse_tank(text if key == "component" else None)
    except ValueError as error:
        table.error(at, key, f"{error} Take the row out.")
        return None
    code = CODES[key]
    if (word := squash(text)) in code.by_word:
        return code.by_word[word]
    question = f"Which {table.columns[key].label.lower()} is {quoted(text)}?"
    answer = table.ask(f"{key}_{word[:40]}", question, code.labels.items(), index=at, ref=key)
    return code.by_word[squash(answer)] if answer else None


def _fluids(table: Table, key: str, texts: list[str], tables: Tables) -> list[str]:
    known, check = (tables.fluids, check_fluid) if key == "fluid" else (tables.toxic, check_toxic)
    spellings = {squash(name): name for name in known}
    names = [text if text in known else spellings.get(squash(text), text) for text in texts]
    for at, name in enumerate(names):
        try:
            if name:
                check(name, tables)
        except FieldError as error:
            table.error(at, key, str(error))
    return names


def _merge(table: Table, at: int, row: Row, seen: Row) -> None:
    for key in row.keys() & {*EQUIPMENT, "node", "inventory_group"}:
        if seen.setdefault(key, row[key]) != row[key]:
            table.error(at, key, f"An earlier row of {row.get('tag')} gives another value. Equipment has only one.")


def _name_part(table: Table, row: Row, kind: str, stored: list[Part]) -> None:
    """For a row that has a part's data and no name for it. No part is added beside others without a question."""
    is_pipe = "pipe" in kind or bool(stored and all(part.shape == "pipe" or part.key == "pipe" for part in stored))
    usual = row.get("shape", "pipe" if is_pipe else "shell").capitalize()
    names = [part.name for part in stored]
    meant = [name for name in names if part_key(name) == part_key(usual)] or (names if is_pipe else [])
    if not stored or len(meant) == 1:
        row["part"] = meant[0] if stored else usual
        return
    choices = [*((name, name) for name in names), (usual, f"A new part, {usual}"), (_NO_PART, "None: leave them out")]
    text = f"The row of {row['tag']} names no part. Which are its wall data for?"
    answer = table.ask(f"unnamed_{row['_row']}", text, choices, _NO_PART if is_pipe else usual, row["_at"])
    if answer and answer != _NO_PART:
        row["part"] = answer
        if answer == usual:
            table.warn(row["_at"], None, f"{quoted(usual)} is a new part of {row['tag']}, since the row names none.")
        return
    table.warn(
        row["_at"], None, f"{row['tag']} has several parts and the row names none, so its wall data are left out."
    )
    for key in PART:
        row.pop(key, None)


def _fill_in(row: Row, stored: Part, source: Source) -> None:
    """What the sheet does not give, where that overwrites nothing that still holds."""
    if "required_mm" in row and not (stored.required_source and stored.required_mm == row["required_mm"]):
        row.setdefault("required_source", f"Imported from {source.file_name}"[:300])
    if not stored.shape and (shape := _shape_by_name(row["part"])):
        row.setdefault("shape", shape)


def _shape_by_name(name: str) -> str:
    """Only where the name leaves no doubt. A head is left open, since only an ellipsoidal one has a formula here."""
    words = {word for word in words_of(name) if word.isalpha()}
    if words & _NOZZLES:
        return "" if words & _BESIDE else "nozzle"
    # A single letter numbers a part, but N2 is a nozzle.
    telling = {word for word in words - _WHICH if len(word) > 1 or word == "n"}
    return telling.pop() if telling in ({"shell"}, {"pipe"}) else ""


def _pipe_class(table: Table, at: int, diameter_mm: float | None) -> str:
    if diameter_mm is None:
        table.error(at, "component", "Pipe needs a diameter, which sets its generic failure frequency.")
        return ""
    return (
        "small_pipe" if diameter_mm <= _SMALL_PIPE_MM else "medium_pipe" if diameter_mm <= _MEDIUM_PIPE_MM else "vessel"
    )


def _check_ranges(table: Table, at: int, row: Row, units: Units) -> None:
    for key, value in row.items():
        if key in PART or key in EQUIPMENT:
            field: Any = Part._meta.get_field(PART[key]) if key in PART else Equipment._meta.get_field(key)
            try:
                field.run_validators(value)
            except ValidationError as error:
                table.error(at, key, units.worded(error.messages[0]))


KIND = EquipmentList()
