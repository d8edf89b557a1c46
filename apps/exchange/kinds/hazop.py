from collections.abc import Sequence
from typing import Any

from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.reader import Heading, Mapping, Table
from apps.exchange.studies import hazop_columns, hazop_rows


class Hazop(ImportKind):
    name = "hazop"
    label = "HAZOP study"
    description = "A worksheet with its nodes, deviations, causes, consequences, safeguards and recommendations."
    order = 10
    columns = hazop_columns.COLUMNS

    def guess(self, headings: Sequence[Heading]) -> Mapping:
        return hazop_columns.guess_rankings(headings, super().guess(headings))

    def parse(self, table: Table, source: Source) -> list[Row]:
        rows = hazop_rows.read_rows(table, source.file_name)
        for row in rows:
            if "node" in row:
                hazop_rows.set_main_ranking(row)
        return rows

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        raise NotImplementedError


KIND = Hazop()
