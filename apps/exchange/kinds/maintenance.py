"""A maintenance system's export of work orders."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from datetime import timedelta, timezone
from typing import Any

from django.urls import reverse
from django.utils.timezone import now

from apps.core.errors import Invalid
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.reader import Column, Refusal, Table, squash
from apps.maintenance.intake import receive
from apps.maintenance.models import FailureMode, Kind
from apps.maintenance.models.sources import code_key
from apps.maintenance.parsing import Faults, parse_records
from apps.maintenance.rules import date_faults, latest_moment
from apps.maintenance.selectors import kinds_by_code
from safetycalc.tags import normalise

_KINDS = {squash(kind): kind for kind in Kind.values} | {
    "breakdown": "failure",
    "preventative": "preventive",
    "preventivemaintenance": "preventive",
    "partialstroketest": "partial_test",
    "override": "bypass",
}
_MODES = {squash(mode): mode for mode in FailureMode.values} | {
    "du": "dangerous_undetected",
    "dd": "dangerous_detected",
    **dict.fromkeys(("s", "su", "sd"), "safe"),
}
_RESULTS = dict.fromkeys(("pass", "passed", "ok"), "pass") | dict.fromkeys(("fail", "failed", "nok", "notok"), "fail")
_NOTHING = ("", "na", "none")
_MOST_QUESTIONS = 20
# With no plant to say what day it is, a date is in the future only if it is so everywhere.
_EARLIEST_ZONE = timezone(timedelta(hours=14))


class Maintenance(ImportKind):
    name, label, order = "maintenance", "Maintenance records", 30
    description = "Work orders, tests, bypasses and trips from a maintenance system, one to a row."
    columns = (
        Column("external_id", "Work order", ["external id", "id", "wo", "wonum", "order", "order no", "order number",
            "work order no", "work order number", "work order id", "wo no", "wo number", "notification", "job no"]),
        Column("line", "Line", ["line no", "operation"]),
        Column("source", "Sending system", ["source", "source system"]),
        Column("tag", "Tag", ["tag no", "tag number", "tag name", "instrument", "instrument tag", "equipment",
            "equipment tag", "functional location", "asset", "assetnum", "asset number"], required=True),
        Column("started", "Started", ["start", "start date", "date", "actual start", "actstart", "basic start date",
            "malfunction start", "failure date", "reported", "date reported", "date started"], required=True),
        Column("start_time", "Start time", ["time"]),
        Column("finished", "Finished", ["finish", "finish date", "end", "end date", "actual finish", "actfinish",
            "basic finish date", "malfunction end", "completed", "date completed", "completion date", "closed"]),
        Column("finish_time", "Finish time", ["end time"]),
        Column("kind", "Kind", ["record kind", "event", "event type"]),
        Column("code", "Work-order code", ["code", "type", "order type", "work type", "work order type", "wo type",
            "maintenance type", "activity type"]),
        Column("failure_mode", "Failure mode", ["mode"]),
        Column("result", "Result", ["test result", "outcome", "pass fail"]),
        Column("cost", "Cost", ["cost usd", "cost eur", "total cost", "actual cost"]),
        Column("description", "Description", ["note", "long text", "short text", "comment", "remark"]),
        Column("modified", "Modified", ["changed on", "last modified", "changedate"]),
    )  # fmt: skip

    def guess(self, headings: Any) -> Any:
        """A "Start time" with no "Start date" beside it holds the date too."""
        mapping = super().guess(headings)
        whole = {"start_time": "started", "finish_time": "finished"}
        return {
            at: whole[key] if key in whole and whole[key] not in mapping.values() else key
            for at, key in mapping.items()
        }

    def parse(self, table: Table, source: Source) -> list[Row]:
        columns: dict[str, list[Any]] = {
            "external_id": table.texts("external_id"),
            "tag": table.texts("tag", required=True),
            "started": table.dates("started", required=True, time="start_time", order_from=["finished", "modified"]),
            "finished": table.dates("finished", time="finish_time", order_from=["started", "modified"]),
            **{name: table.texts(name) for name in ("kind", "code", "source", "line")},
            "failure_mode": _coded(table, "failure_mode", _MODES, FailureMode.choices),
            "result": _coded(table, "result", _RESULTS, [("pass", "Pass"), ("fail", "Fail")]),
            "cost": table.numbers("cost"),
            "note": [
                "\n".join(filter(None, both)) for both in zip(table.texts("description"), table.notes(), strict=True)
            ],
            "modified": table.dates("modified", order_from=["started", "finished"]),
        }
        always = ("external_id", "tag", "started", "finished", "kind")
        shown = {name: cells for name, cells in columns.items() if name in always or table.has(name) or any(cells)}
        rows = [dict(zip(shown, cells, strict=True)) for cells in zip(*shown.values(), strict=True)]
        if not table.has("finished"):
            table.warn(None, "finished", "With no column of finishes, every new record counts as still open.")
        _settle_kinds(table, rows, kinds_by_code(source.plant) if source.plant else {})
        _give_ids(table, rows)
        _check(table, rows, source)
        return rows

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        assert source.plant
        try:
            receipt = receive(actor, source.plant, [_as_sent(row) for row in rows], origin=source.file_name or "a file")
        except Invalid as error:
            path, why = next(iter(error.errors.items()))
            raise Refusal(f"Row {rows[int(path.partition('.')[0])]['_row']}: {why[0]}") from error
        counts = {"records added": receipt.created, "corrected": receipt.updated, "already there": receipt.unchanged}
        unknown = receipt.unknown_tags
        remarks = [f"Tags that wait to be matched ({len(unknown):,}): {', '.join(unknown[:10])}."] if unknown else []
        return Outcome(counts, reverse("maintenance:overview", args=[source.plant.code]), remarks)


def _as_sent(row: Row) -> Row:
    """Without what the sheet does not say, so that a stored record keeps it."""
    return {name: value for name, value in row.items() if name[0] != "_" and name not in row["_unsaid"]}


def _coded(table: Table, key: str, known: Mapping[str, str], choices: list[Any]) -> list[str]:
    """A column of a few set words. The user is asked what any other word means."""
    meanings = {**dict.fromkeys(_NOTHING, ""), **known}
    texts = table.texts(key)
    _ask_meanings(table, key, texts, meanings, [*choices, ("none", "None of these")])
    return [meanings.get(squash(text), "").replace("none", "") for text in texts]


def _ask_meanings(table: Table, key: str, texts: list[str], meanings: dict[str, str], choices: list[Any]) -> None:
    unknown: dict[str, int] = {}
    for index, text in enumerate(texts):
        if squash(text) not in meanings:
            unknown.setdefault(squash(text), index)
    for count, (word, index) in enumerate(unknown.items()):
        if count == _MOST_QUESTIONS:
            table.error(index, key, f"This column has {len(unknown):,} unknown words. Is it the right column?")
            break
        question = f"“{texts[index][:60]}” is not a {table.columns[key].label.lower()} that is known here. Which is it?"
        meanings[word] = table.ask(f"{key}_{word}", question, choices, index=index, ref=key) or ""


def _settle_kinds(table: Table, rows: list[Row], by_code: Mapping[str, str]) -> None:
    for row in rows:
        if code_key(row["kind"]) in by_code and squash(row["kind"]) not in Kind.values:
            row["code"], row["kind"] = row["kind"], ""
    meanings = dict.fromkeys(_NOTHING, "") | _KINDS
    _ask_meanings(table, "kind", [row["kind"] for row in rows], meanings, Kind.choices)
    for row in rows:
        code = row.get("code", "")
        mapped = by_code.get(code_key(code))
        kind = meanings.get(squash(row["kind"])) or (None if mapped else _KINDS.get(squash(code)))
        row["_what"] = squash(code or row["kind"])
        row["_unsaid"] = ([] if kind else ["kind"]) + ([] if table.has("finished") else ["finished"])
        row["kind"] = kind or mapped or Kind.UNCLASSIFIED.value


def _give_ids(table: Table, rows: list[Row]) -> None:
    """An id made from the tag, the start and the sort of work is the same in a later export, finished or not."""
    seen: Counter[str] = Counter()
    for index, row in enumerate(rows):
        row["_row"] = table.row_numbers[index]
        if row["external_id"] or not row["started"]:
            continue
        essence = f"{normalise(row['tag'])}|{row['started'].isoformat().removesuffix('T00:00:00')}|{row['_what']}"
        seen[essence] += 1
        digest = hashlib.sha256(f"{essence}|{seen[essence]}".encode()).hexdigest()
        row["external_id"] = f"{row['started']:%Y%m%d}-{digest[:10]}"
        if seen[essence] > 1:
            table.warn(
                index, "tag", "An earlier row has the same tag and start. Both are kept; withdraw one if it repeats."
            )


def _check(table: Table, rows: list[Row], source: Source) -> None:
    zone = source.plant.zone if source.plant else _EARLIEST_ZONE
    latest = latest_moment(now()).astimezone(zone)
    whole = [index for index, row in enumerate(rows) if row["tag"] and row["started"]]
    faults = Faults()
    try:
        parsed = parse_records([_as_sent(rows[index]) for index in whole], zone, faults)
    except Invalid:
        parsed = {}
    for path, (why, *_) in faults.errors.items():
        at, _, field = path.partition(".")
        table.error(whole[int(at)], "description" if field == "note" else field, why)
    first: dict[tuple[str, ...], tuple[int, Row]] = {}
    for position, sent in parsed.items():
        index = whole[position]
        row = rows[index]
        for field, why in date_faults(
            sent["started"], sent.get("finished"), row["kind"], row.get("result", ""), latest
        ):
            table.error(index, field, why)
        earlier, twin = first.setdefault(
            (sent["external_id"], sent.get("source", ""), sent.get("line", "")), (index, sent)
        )
        if (
            normalise(twin["tag"]) != normalise(sent["tag"])
            and not table.has("line")
            and _covers_several(table, index, row)
        ):
            row["line"] = normalise(sent["tag"])
        elif twin != sent:
            table.error(index, "external_id", f"Row {table.row_numbers[earlier]} has this id too, with other contents.")


def _covers_several(table: Table, index: int, row: Row) -> bool:
    question = f"Work order “{row['external_id']}” stands beside more than one tag. Can an order cover several?"
    choices = [("yes", "Yes: make a record for each tag"), ("no", "No: this is a mistake in the file")]
    return table.ask("several_tags", question, choices, index=index, ref="external_id") != "no"


KIND = Maintenance()
