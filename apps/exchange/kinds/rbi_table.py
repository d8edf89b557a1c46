"""One of the inspection method's tables, from the plant's own copy of the standard."""

from typing import Any

from django.urls import reverse

from apps.core.writing import writing
from apps.exchange.base import Correction, ImportKind, Outcome, Row, Source
from apps.exchange.reader import Column, Limits, Refusal, Table, squash
from apps.rbi.display import Units
from apps.rbi.models import ReplacementTable
from apps.rbi.table_changes import changed_cells, changed_results, shortfalls
from safetycalc.base import FieldError
from safetycalc.rbi.tables import COLUMNS, MAX_ROWS, standard_tables

_MOST_SHOWN = 250
_WORDS = ("fluid", "harm", "release", "autoignition", "phase")
_FIRST = sorted({columns[0] for columns in COLUMNS.values()})
_OTHERS = sorted({column for columns in COLUMNS.values() for column in columns[1:]})


class InspectionTable(ImportKind):
    name, label = "rbi-table", "Inspection table"
    description = (
        "A table of API RP 581 in SI, with the headings of the one that Inspection, Criteria and tables offers."
    )
    order = 82
    limits = Limits(rows=MAX_ROWS, columns=60)
    other_columns = "figure"
    columns = (
        Column("first", "Art, severity index or fluid", _FIRST, required=True),
        Column("figure", "Further column", _OTHERS, required=True, many=True),
    )

    def parse(self, table: Table, source: Source) -> list[Row]:
        headings = {squash(heading.text): heading for heading in table.header.headings}
        lacking = {
            name: [each for each in columns if squash(each) not in headings] for name, columns in COLUMNS.items()
        }
        name = min(COLUMNS, key=lambda name: len(lacking[name]) / len(COLUMNS[name]))
        if lacking[name]:
            raise Refusal(f"This looks like the {name} table, and lacks these columns: {', '.join(lacking[name])}.")
        columns = [(table.texts if each in _WORDS else table.numbers)(headings[squash(each)]) for each in COLUMNS[name]]
        rows = [dict(zip(COLUMNS[name], cells, strict=True)) for cells in zip(*columns, strict=True)]
        try:
            new = standard_tables().replaced(name, rows, "")
        except FieldError as error:
            table.error(None, None, str(error))
        else:
            refuses = source.attended or bool(source.plant and source.plant.strict_review)
            for shortfall in shortfalls(source.plant, name, new):
                (table.error if refuses else table.warn)(None, None, f"{shortfall} Give the whole table.")
        question = f"Where is this {name} table from? Reports print the answer."
        table.ask("source", question, default=f"the plant's own copy, {source.file_name}"[:200])
        return [row | {"_table": name} for row in rows]

    def foresee(self, rows: list[Row], source: Source) -> Outcome:
        assert source.plant
        name = rows[0]["_table"]
        cells = list(changed_cells(source.plant, name, rows))
        parts = changed_results(source.plant, name, rows, Units(source.units))
        results = [change for changes in parts for change in changes]
        counts = {
            f"rows in the {name} table": len(rows),
            "changes to the table": len(cells),
            "parts whose results change": len(parts),
        }
        cut = max(len(results), len(cells)) > _MOST_SHOWN
        return Outcome(
            counts,
            reverse("rbi:criteria", args=[source.plant.code]),
            [f"The first {_MOST_SHOWN} changes to the results, and to the table, are listed."] if cut else [],
            [Correction(*change) for change in (*results[:_MOST_SHOWN], *cells[:_MOST_SHOWN])],
        )

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        assert source.plant
        name = rows[0]["_table"]
        values = {
            "rows": [{column: row[column] for column in COLUMNS[name]} for row in rows],
            "source": source.answers["source"],
        }
        with writing(actor, source.plant, f"Replaced the {name} table from {source.file_name}") as batch:
            if stored := ReplacementTable.objects.filter(plant=source.plant, name=name).first():
                batch.update(stored, values)
            else:
                batch.create(ReplacementTable(name=name, **values))
        return Outcome({f"rows in the {name} table": len(rows)}, reverse("rbi:criteria", args=[source.plant.code]))


KIND = InspectionTable()
