"""Which stored record each row of a sheet is, and what the row really says about it.

A sheet seldom has the sending system or the line that a feed gave, and its rows come in any order. So within a work
order, a row is known by its tag.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime, tzinfo
from functools import cache
from itertools import chain

from apps.core.models import Plant
from apps.exchange.base import Row
from apps.exchange.reader import Table
from apps.exchange.reader.cells import quoted, text_of
from apps.maintenance.bulk import Stored
from apps.maintenance.intake import stored_orders
from apps.maintenance.models import Kind
from apps.maintenance.models.sources import code_key
from apps.maintenance.moments import day_of, in_zone, stored_moment
from apps.maintenance.selectors import items_by_key
from safetycalc.tags import normalise

_WHOLE_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[, ]\d{3})+)(?:\.0{1,2})?")
_SAP_DIGITS = 12
_OTHER_TAG = [("corrected", "It corrects the stored tag"), ("added", "The order covers both: add a record")]


class Matcher:
    def __init__(self, table: Table, rows: Sequence[Row], plant: Plant | None) -> None:
        self.table, self.key_of = table, cache(normalise)
        self.orders: defaultdict[str, list[Row]] = defaultdict(list)
        self.stored: defaultdict[str, list[Stored]] = defaultdict(list)
        spellings = {row["external_id"]: _spellings(row["external_id"]) for row in rows}
        for record in stored_orders(plant, set(chain(*spellings.values()))) if plant else ():
            self.stored[record["external_id"]].append(record)
        for row in rows:
            order = row["external_id"]
            row["external_id"] = next((each for each in spellings[order] if each in self.stored), order)
            self.orders[row["external_id"]].append(row)
        keys = {self.key_of(row["tag"]) for order in self.stored for row in self.orders.get(order, ())}
        self.items = items_by_key(plant, keys) if plant and keys else {}

    def match(self) -> None:
        """Gives each row its `_stored`, a list of the records that it speaks of, and the line and source of those."""
        for order, rows in self.orders.items():
            stored = self.stored.get(order, [])
            if stored or len(rows) > 1:
                self._match_order(rows, stored)

    def _match_order(self, rows: list[Row], stored: list[Stored]) -> None:
        by_tag: defaultdict[object, list[Stored]] = defaultdict(list)
        for record in stored:
            for name in {record["tag_key"], record["item"], ("line", record["line"])}:
                by_tag[name].append(record)
        named = {(row.get("source", ""), row["line"]) for row in rows if row.get("line")}
        for row in rows:
            row["_stored"] = self._candidates(row, by_tag, named)
        claimed = {record["id"] for row in rows for record in row["_stored"]}
        by_source: defaultdict[str, list[Row]] = defaultdict(list)
        for row in rows:
            by_source[row.get("source", "")].append(row)
        for source, group in by_source.items():
            own = [record for record in stored if record["source"] == source]
            self._place_new(group, own, [record for record in own if record["id"] not in claimed])
        for row in rows:
            if row["_stored"]:
                row |= {name: row["_stored"][0][name] for name in ("source", "line") if row["_stored"][0][name]}

    def _candidates(self, row: Row, by_tag: Mapping[object, list[Stored]], named: set[tuple[str, str]]) -> list[Stored]:
        key, source, line = self.key_of(row["tag"]), row.get("source", ""), row.get("line", "")
        alike = {each["id"]: each for name in (key, self.items.get(key, key)) for each in by_tag.get(name, ())}
        if line:
            found = [each for each in by_tag.get(("line", line), ()) if each["source"] == source or each["id"] in alike]
        else:
            found = [each for each in alike.values() if (each["source"], each["line"]) not in named]
            found = found or (
                [each for each in by_tag.get(("line", key), ()) if each["source"] == source] if key else []
            )
        found = [each for each in found if each["source"] == source] or ([] if source else found)
        if row["_cancelled"] or len(found) < 2:
            return found
        day = day_of(row["started"]).isoformat()
        found = [each for each in found if not each["deleted_at"]] or found
        found = [each for each in found if each["line"] == line] or found
        found = [each for each in found if each["started"][:10] == day] or found
        if len(found) > 1:
            what = f"Work order {quoted(row['external_id'])} has {len(found)} stored records of this tag."
            self.table.error(row["_at"], "external_id", f"{what} Add a column of lines, or of sending systems.")
        return found[:1]

    def _place_new(self, rows: list[Row], stored: list[Stored], unclaimed: list[Stored]) -> None:
        """Rows with no line that matched nothing. A tag gets the same line whatever the order of the rows."""
        live = [row for row in rows if not row["_cancelled"] and not row.get("line")]
        if all(row["_cancelled"] for row in rows):
            if whole := next(
                (row for row in rows if not row.get("line") and not self._names_a_part(row, stored)), None
            ):
                whole["_stored"] = whole["_stored"] + unclaimed
            return
        new = [row for row in live if not row["_stored"]]
        tags = {self.key_of(row["tag"]) for row in live}
        if not new or (len(tags) > 1 and not self._may_cover_several(new[-1], stored)):
            return
        if len(tags) == len(stored) == len(unclaimed) == 1 and self._corrects(new[0], stored[0]):
            for row in new:
                row["_stored"] = stored
            return
        first = None if any(not record["line"] for record in stored) else min(self.key_of(row["tag"]) for row in new)
        for row in new:
            if (key := self.key_of(row["tag"])) != first:
                row["line"] = key
        if others := [record["tag"] for record in unclaimed if not record["deleted_at"]]:
            stays = (
                f"This adds a tag to the order. Its record of {', '.join(others[:5])} is not in the file, and stays."
            )
            self.table.warn(new[0]["_at"], "tag", stays)

    @staticmethod
    def _names_a_part(row: Row, stored: list[Stored]) -> bool:
        """A cancelled row that names one tag of several may be all that is cancelled."""
        return bool(row["tag"]) and len(stored) > 1

    def _may_cover_several(self, row: Row, stored: list[Stored]) -> bool:
        if len(stored) > 1:
            return True
        question = (
            f"Work order {quoted(row['external_id'])} stands beside more than one tag. Can an order cover several?"
        )
        choices = [("yes", "Yes: make a record for each tag"), ("no", "No: this is a mistake in the file")]
        return self.table.ask("several_tags", question, choices, index=row["_at"], ref="external_id") != "no"

    def _corrects(self, row: Row, record: Stored) -> bool:
        if record["line"]:
            return False
        question = (
            f"Work order {quoted(row['external_id'])} is stored for {record['tag']}, and the file gives {row['tag']}. "
            "What does another tag mean, here and in any such row?"
        )
        return self.table.ask("other_tag", question, _OTHER_TAG, "corrected", row["_at"], "tag") != "added"


def _spellings(order: str) -> tuple[str, ...]:
    """An order's id, then its plain number, and that with the zeros that SAP's interfaces send and its lists hide."""
    if not (number := _WHOLE_NUMBER.fullmatch(order)):
        return (order,)
    plain = re.sub("[, ]", "", number[1]).lstrip("0") or "0"
    return order, plain, plain.zfill(_SAP_DIGITS)


def as_sent(row: Row, zone: tzinfo) -> list[Row]:
    """The row for the intake, without what the sheet does not say, so that a stored record keeps it."""
    stored = row["_stored"]
    if row["_cancelled"]:
        said = {"withdrawn": True, "modified": row.get("modified")}
        return [
            {name: each[name] for name in ("external_id", "source", "line", "tag", "started")} | said for each in stored
        ]
    sent = {name: value for name, value in row.items() if name[0] != "_" and value is not None and value != ""}
    if not row["_kind_said"] or sent["kind"] == Kind.UNCLASSIFIED:
        del sent["kind"]
    return [_news(row, sent, stored[0], zone) if stored else sent]


def _news(row: Row, sent: Row, record: Stored, zone: tzinfo) -> Row:
    """Takes out what only repeats the record in other words, or less exactly."""
    if normalise(sent["tag"]) == record["tag_key"]:
        sent["tag"] = record["tag"]
    for name in ("started", "finished", "modified"):
        if name in sent and record[name] and _is_within(stored_moment(record[name]), sent[name], zone):
            sent[name] = record[name]
    if not row["_start_said"]:
        sent["started"] = record["started"]
    if code_key(sent.get("code", "")) == code_key(record["code"]):
        sent.pop("code", None)
    if "code" not in sent and sent.get("kind") == record["kind"]:
        del sent["kind"]
    elif "code" in sent and row["kind"] == Kind.UNCLASSIFIED != record["kind"]:
        sent["kind"] = record["kind"]  # An unmapped code says nothing of the kind.
    if "note" in sent:
        sent["note"] = _note(record["note"], *row["_note"])
    return sent


def _is_within(stored: date, said: date, zone: tzinfo) -> bool:
    """Whether the sheet gives the stored moment, or only its day or its minute."""
    if not isinstance(said, datetime):
        return said == day_of(stored)
    local = in_zone(said, zone)
    if not isinstance(stored, datetime):
        return local.isoformat().startswith(f"{stored}T00:00:00")
    return local in (stored, stored.replace(second=0))


def _note(stored: str, description: str, others: str) -> str:
    """The stored note, with the sheet's description and its lines of "Heading: value" in place of their like."""
    held = f"\n{text_of(stored)}\n"
    if description and f"\n{description}\n" not in held:
        return "\n".join(filter(None, [description, others]))
    lines = [line for line in others.split("\n") if line and f"\n{line}\n" not in held]
    labels = tuple(line.partition(": ")[0] + ": " for line in lines)
    return "\n".join([*(line for line in stored.split("\n") if not line.startswith(labels)), *lines]).strip()
