from collections.abc import Sequence

from apps.core.spreadsheets import LONGEST_CELL
from apps.exchange.base import Row, Source
from apps.exchange.opha import looks_like_opha, read_opha
from apps.exchange.reader import Findings, Heading, Mapping, Table
from apps.exchange.studies import hazop_columns, hazop_draft, hazop_rows
from apps.exchange.studies.actions import described
from apps.exchange.studies.appendix import read_appendix
from apps.exchange.studies.codes import top_codes
from apps.exchange.studies.kind import StudyKind
from apps.exchange.studies.labels import leave_out_labels


class Hazop(StudyKind):
    name = "hazop"
    label = "HAZOP study"
    description = "A worksheet of nodes, deviations, causes and consequences, or an Open-PHA study with its LOPA."
    order = 10
    columns = hazop_columns.COLUMNS
    extensions = (*StudyKind.extensions, ".opha")

    def guess(self, headings: Sequence[Heading]) -> Mapping:
        return hazop_columns.guess_columns(headings, self.guesser)

    def on_page(self, row: Row) -> Row:
        return row | {"recommendations": list(map(described, row["_actions"]))} if row.get("_actions") else row

    def read_document(self, data: bytes, source: Source, findings: Findings) -> list[Row] | None:
        if not looks_like_opha(data, source.file_name):
            return None
        draft = read_opha(data, source.file_name, self.limits, findings)
        draft.has_ids = True
        return self.with_draft(hazop_draft.rows_of(draft), draft, source, findings)

    def parse(self, table: Table, source: Source) -> list[Row]:
        banners = {} if table.has(hazop_columns.DATA) else leave_out_labels(table, hazop_rows.LAYOUT)
        appendix, links = read_appendix(table)
        table.is_verbatim = any(links)
        rows = hazop_rows.read_rows(table, source.file_name, links, banners)
        for row in rows:
            hazop_rows.set_main_ranking(row)
        draft = hazop_draft.draft_of(rows, appendix)
        draft.has_ids, draft.columns = table.is_verbatim or draft.is_export, frozenset(table.mapping.values())
        if rows and not draft.study:
            above = table.titles[: len(table.titles) - (table.header.main - table.header.first)]
            draft.study["scope"] = "\n".join(" ".join(cells) for cells in above)[:LONGEST_CELL]
        draft.top_codes = top_codes(table)
        return self.with_draft(rows, draft, source, table.findings)


KIND = Hazop()
