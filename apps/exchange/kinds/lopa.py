from collections.abc import Sequence
from typing import Any

from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.reader import Heading, Mapping, Table
from apps.exchange.studies import lopa_columns, lopa_rows


class Lopa(ImportKind):
    name = "lopa"
    label = "LOPA sheet"
    description = "Scenarios with their initiating causes, and a column for each layer and modifier."
    order = 20
    columns = lopa_columns.COLUMNS

    def guess(self, headings: Sequence[Heading]) -> Mapping:
        return lopa_columns.guess_credits(headings, super().guess(headings))

    def parse(self, table: Table, source: Source) -> list[Row]:
        rows = lopa_rows.read_rows(table)
        for row in rows:
            lopa_rows.show_scenario(row)
        return rows

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        raise NotImplementedError


KIND = Lopa()
