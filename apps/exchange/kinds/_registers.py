"""What the imports of the two registers share. Their rows are stored as if a feed had sent them."""

import re
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from django.urls import reverse

from apps.core.display import display_value, names_for
from apps.core.errors import Invalid
from apps.core.models.rows import plain
from apps.core.wording import first_few, folded
from apps.exchange.base import Correction, ImportKind, Outcome, Row, Source
from apps.exchange.comparison import Outdated, fingerprint_of
from apps.exchange.kinds._coded_words import meanings_of
from apps.exchange.reader import Column, Limits, Refusal, Table, squash
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.lists import split_items, split_tags
from apps.maintenance.moments import day_of
from apps.revalidation import intake
from apps.revalidation.models import Entry
from apps.revalidation.parsing import nodes_by_name

NOTHING = dict.fromkeys(("", "na", "none"), "")
YES_OR_NO = dict.fromkeys(("yes", "y", "true", "x", "1"), "yes") | dict.fromkeys(("no", "n", "false", "0"), "no")

TAGS = Column(
    "tags",
    "Tags",
    [
        *("tag no", "tag number", "equipment tag", "affected tags", "tags affected", "equipment", "equipment no"),
        *("affected equipment", "equipment affected", "equipment involved", "functional location", "asset"),
    ],
)
NODES = Column("nodes", "Nodes", ["hazop node", "pha node", "study node", "affected nodes"], help="By their names.")
SOURCE = Column("source", "Sending system", ["source system"])
STATUS = Column("status", "Status", ["state"], help="A cancelled or rejected one is withdrawn.")

_CANCELLED = frozenset({"cancelled", "canceled", "rejected", "withdrawn", "void", "voided", "deleted", "duplicate"})
_MOST_CORRECTIONS = 500
_OUTDATED = "Some of these have changed here since the preview. Check it again, then import."


class Register(ImportKind):
    model: type[Entry]
    limits = Limits(rows=20_000)
    date_columns: Sequence[str] = ("date",)

    @abstractmethod
    def own_columns(self, table: Table) -> dict[str, list[Any]]:
        """The values of this register's own fields. None where a row does not say."""

    def days(self, table: Table, key: str, required: bool = False) -> list[date | None]:
        return [moment and day_of(moment) for moment in table.dates(key, required, order_from=self.date_columns)]

    def parse(self, table: Table, source: Source) -> list[Row]:
        statuses = table.texts("status")
        columns: dict[str, list[Any]] = {
            "external_id": table.texts("external_id", required=True),
            "date": self.days(table, "date", required=True),
            "text": table.texts("text", required=True),
            "tags": [split_tags(text) for text in table.texts("tags")],
            "nodes": _nodes(table, source),
            **self.own_columns(table),
            "source": table.texts("source"),
            "withdrawn": [squash(status) in _CANCELLED or None for status in statuses],
        }
        if not table.has("tags") and not table.has("nodes"):
            table.warn(None, "tags", "With no column of tags or nodes, these cannot be checked against the studies.")
        # A column that the file lacks leaves the stored values as they are.
        shown = {name: cells for name, cells in columns.items() if table.has(name) or any(each for each in cells)}
        rows: dict[tuple[str, str], Row] = {}
        for index, note in enumerate(table.notes()):
            row = {name: cells[index] for name, cells in shown.items()}
            row["text"] = "\n".join(filter(None, (row.get("text"), note)))
            first = rows.setdefault((row.get("external_id", ""), row.get("source", "")), row | {"_at": index})
            if first["_at"] != index and row.get("external_id"):
                _join(table, index, first, row)
        listed = [row | {"_row": table.row_numbers[row["_at"]]} for row in rows.values()]
        self._check(table, listed, source)
        return listed

    def _check(self, table: Table, rows: list[Row], source: Source) -> None:
        whole = [row for row in rows if row.get("external_id") and row.get("date") and row["text"]]
        try:
            if source.plant:
                intake.foresee(self.model, source.plant, [*map(_as_sent, whole)])
        except Invalid as error:
            for path, (why, *_) in error.errors.items():
                at, _, name = path.partition(".")
                table.error(whole[int(at)]["_at"], name if table.has(name) else None, why)

    def foresee(self, rows: list[Row], source: Source) -> Outcome:
        assert source.plant
        return self._outcome(rows, source, partial(intake.foresee, self.model, source.plant))

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        assert source.plant
        take_in = partial(intake.take_in, self.model, actor, source.plant, origin=source.file_name or "a file")
        outcome = self._outcome(rows, source, take_in)
        if source.seen not in (None, outcome.fingerprint):
            raise Outdated.of("seen", _OUTDATED)
        return outcome

    def _outcome(self, rows: list[Row], source: Source, plan_for: Callable[[list[Row]], intake.Plan]) -> Outcome:
        assert source.plant
        try:
            plan = plan_for([*map(_as_sent, rows)])
        except Invalid as error:
            path, why = next(iter(error.errors.items()))
            raise Refusal(f"Row {rows[int(path.partition('.')[0])]['_row']}: {why[0]}") from error
        added, withdrawn = set(plan.added), set(plan.withdrawn)
        corrected = {entry for entry, _, _ in plan.corrections} - withdrawn
        counts = {
            f"{self.model._meta.verbose_name_plural} added": len(added - withdrawn),
            "corrected": len(corrected),
            "already there": len(rows) - len(added | withdrawn | corrected),
            **({"withdrawn": len(withdrawn)} if withdrawn else {}),
        }
        changed = [(str(entry), name, entry.content()[name], plain(new)) for entry, name, new in plan.corrections]
        remarks = (
            [f"Tags that the plant does not have: {first_few(plan.unknown_tags, 10)}."] if plan.unknown_tags else []
        )
        if len(changed) > _MOST_CORRECTIONS:
            remarks.append(f"The first {_MOST_CORRECTIONS} corrections are listed.")
        corrections = [
            Correction(str(each), "state", "listed", "withdrawn") for each in plan.withdrawn if each not in added
        ]
        corrections += [self._correction(*each) for each in changed[:_MOST_CORRECTIONS]]
        fingerprint = fingerprint_of([sorted(map(str, added)), sorted(map(str, withdrawn)), changed])
        url = reverse(f"revalidation:{self.name}", args=[source.plant.code])
        return Outcome(counts, url, remarks, corrections, fingerprint)

    def _correction(self, number: str, name: str, old: Any, new: Any) -> Correction:
        field: Any = self.model._meta.get_field(name)
        names = names_for([(field, old), (field, new)])
        was, now = (display_value(field, value, names)[:300] for value in (old, new))
        return Correction(number, str(field.verbose_name), was, now)


def coded(table: Table, key: str, known: Mapping[str, str], choices: Sequence[tuple[str, str]]) -> list[str]:
    texts = [re.sub(r"(?<=\d)[.,]0+$", "", text) for text in table.texts(key)]
    meanings = meanings_of(table, key, texts, NOTHING | dict(known), choices)
    return [meanings[text] for text in texts]


def flags(table: Table, key: str, known: Mapping[str, str], yes: str = "Yes", no: str = "No") -> list[bool | None]:
    return [word == "yes" if word else None for word in coded(table, key, known, [("yes", yes), ("no", no)])]


def _as_sent(row: Row) -> Row:
    """An empty date is sent, and so empties the stored one. Any other empty choice says nothing."""
    return {
        name: value for name, value in row.items() if name[0] != "_" and (value is not None or name.endswith("_on"))
    }


def _join(table: Table, index: int, first: Row, row: Row) -> None:
    """Some systems export a line for each tag."""
    if any(first[name] != value for name, value in row.items() if name not in ("tags", "nodes")):
        table.error(
            index, "external_id", f"Row {table.row_numbers[first['_at']]} has this number too, with other contents."
        )
    for name in row.keys() & {"tags", "nodes"}:
        first[name] = list(dict.fromkeys([*first[name], *row[name]]))


def _nodes(table: Table, source: Source) -> list[list[str]]:
    known = nodes_by_name(source.plant) if source.plant else None
    listed = []
    for index, text in enumerate(table.texts("nodes")):
        names = [text] if known and folded(text) in known else split_items(text)
        if known is not None:
            names = [part.strip() for name in names for part in ([name] if folded(name) in known else name.split(","))]
            for name in (each for each in names if folded(each) not in known):
                table.warn(index, "nodes", f"The plant has no node {quoted(name)}, so it is not linked.")
            names = [name for name in names if folded(name) in known]
        listed.append(names)
    return listed
