"""A maintenance system's export of work orders."""

import hashlib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta, timezone, tzinfo
from functools import partial
from typing import Any

from django.utils.timezone import now

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.wording import counted
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.comparison import Outdated
from apps.exchange.kinds._coded_words import meanings_of
from apps.exchange.kinds._headings import with_likeliest_tag
from apps.exchange.kinds._records_outcome import outcome_of
from apps.exchange.kinds._stored_records import Matcher, as_sent
from apps.exchange.kinds._work_order_columns import COLUMNS, guess_columns, is_planned
from apps.exchange.kinds._work_order_status import TICKS, other_statuses, progress_of
from apps.exchange.reader import Heading, Table, squash
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.dates import is_no_date
from apps.maintenance import intake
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
_ROUNDED_ID = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.IGNORECASE)
_NOTHING = ("", "na", "none")
_OUTDATED = "Some of these orders have changed here since the preview. Check it again, then import."
# With no plant to say what day it is, a date is in the future only if it is so everywhere.
_EARLIEST_ZONE = timezone(timedelta(hours=14))


class Maintenance(ImportKind):
    name, label, order = "maintenance", "Maintenance records", 30
    description = "Work orders, tests, bypasses and trips from a maintenance system, one to a row."
    columns = COLUMNS

    def guess(self, headings: Sequence[Heading]) -> dict[int, str]:
        return guess_columns(headings, self.guesser)

    def guess_in(self, plant: Plant | None, headings: Sequence[Heading]) -> dict[int, str]:
        return with_likeliest_tag(self.guess(headings), headings, self.guesser, plant)

    def parse(self, table: Table, source: Source) -> list[Row]:
        """A cancelled order's row has nothing to show, and is there to withdraw what is stored."""
        rows = _read_rows(table)
        _apply_statuses(table, rows)
        _settle_kinds(table, rows, kinds_by_code(source.plant) if source.plant else {})
        _give_ids(table, rows)
        left_out = _incomplete(table, rows)
        rows = [row for row in rows if row["_at"] not in left_out and row["external_id"]]
        Matcher(table, rows, source.plant).match()
        zone = source.plant.zone if source.plant else _EARLIEST_ZONE
        for row in rows:
            row["_sent"] = as_sent(row, zone)
        _check(table, rows, zone)
        _mention_what_stays(table, rows)
        for row in rows:
            if row["_stored"] and row["kind"] == Kind.UNCLASSIFIED:
                row["kind"] = row["_stored"][0]["kind"]  # As the preview should show it.
        table.leave_out(left_out | {row["_at"]: "The order is cancelled." for row in rows if row["_cancelled"]})
        return [
            {"_row": row["_row"], "_sent": row["_sent"], "_cancelled": True} if row["_cancelled"] else row
            for row in rows
        ]

    def foresee(self, rows: list[Row], source: Source) -> Outcome:
        assert source.plant
        return outcome_of(rows, source.plant, partial(intake.foresee, source.plant))

    def commit(self, rows: list[Row], source: Source, actor: Any) -> Outcome:
        assert source.plant
        take_in = partial(intake.take_in, actor, source.plant, origin=source.file_name or "a file")
        outcome = outcome_of(rows, source.plant, take_in)
        if source.seen not in (None, outcome.fingerprint):
            raise Outdated.of("seen", _OUTDATED)
        return outcome


def _read_rows(table: Table) -> list[Row]:
    days = ["started", "finished", "reported", "modified"]
    starts = table.dates("started", time="start_time", order_from=days)
    stand_ins = table.dates("reported", order_from=days, lenient=True)
    others = ["".join(both).strip() for both in zip(table.notes(), other_statuses(table), strict=True)]
    notes = list(zip(table.texts("description"), others, strict=True))
    columns: dict[str, list[Any]] = {
        "external_id": table.texts("external_id"),
        "tag": table.texts("tag"),
        "started": [start or stand_in for start, stand_in in zip(starts, stand_ins, strict=True)],
        "finished": table.dates("finished", time="finish_time", order_from=days),
        **{name: table.texts(name) for name in ("kind", "code", "source", "line")},
        "failure_mode": _coded(table, "failure_mode", _MODES, FailureMode.choices),
        "result": _coded(table, "result", _RESULTS, [("pass", "Pass"), ("fail", "Fail")]),
        "cost": table.numbers("cost"),
        "note": ["\n".join(filter(None, both)) for both in notes],
        "modified": table.dates("modified", order_from=days),
    }
    if not table.has("finished"):
        table.warn(None, "finished", "With no column of finishes, every new record counts as still open.")
    always = ("external_id", "tag", "started", "finished", "kind")
    shown = {name: cells for name, cells in columns.items() if name in always or table.has(name) or any(cells)}
    shown |= {"_start_said": starts, "_note": notes, "_row": table.row_numbers, "_at": list(range(len(table)))}
    return [dict(zip(shown, cells, strict=True), _stored=()) for cells in zip(*shown.values(), strict=True)]


def _coded(table: Table, key: str, known: Mapping[str, str], choices: list[Any]) -> list[str]:
    texts, choices = table.texts(key), [*choices, ("none", "None of these")]
    meanings = meanings_of(table, key, texts, dict.fromkeys(_NOTHING, "") | dict(known), choices)
    return [meanings[text].replace("none", "") for text in texts]


def _apply_statuses(table: Table, rows: list[Row]) -> None:
    planned = is_planned(table.heading("finished"))
    unfinished, undated = [], []
    for row, (progress, status) in zip(rows, progress_of(table), strict=True):
        row["_cancelled"] = status if progress == "cancelled" else ""
        if progress == "open" and planned and row["finished"]:
            row["finished"] = None
            unfinished.append(row["_at"])
        elif progress == "done" and table.has("finished") and not row["finished"]:
            undated.append(row["_at"])
    if unfinished:
        message = f"This finish is only planned, and is not read for {counted(len(unfinished), 'open order')}."
        table.warn(unfinished[0], "finished", message)
    if undated:
        message = (
            f"There is no finish for {counted(len(undated), 'completed order')}. Without one, work counts as open."
        )
        table.warn(undated[0], "finished", message)


def _incomplete(table: Table, rows: list[Row]) -> dict[int, str]:
    """The rows that make no record, and why. Those that should have made one stop the import, or are asked about."""
    left_out = {}
    starts = table.texts("started")
    for index, row in enumerate(rows):
        if row["_cancelled"] and not row["external_id"]:
            table.warn(index, "status", f"The order is cancelled ({row['_cancelled']}), and is left out.")
            left_out[index] = "The order is cancelled."
        elif row["_cancelled"] or (row["tag"] and row["started"]):
            continue
        elif not (row["tag"] or starts[index] or row["finished"] or re.fullmatch(r"\S*\d\S*", row["external_id"])):
            table.warn(index, None, "The row has no order, tag or date, and is left out.")
            left_out[index] = "It has no order, tag or date."
        else:
            lacking = "started" if row["tag"] else "tag"
            left_out[index] = f"It has no {'start' if row['tag'] else 'tag'}."
            if lacking == "started" and not is_no_date(starts[index]):
                continue  # It could not be read, and has been reported.
            question = "A record needs a tag and a start, and this row lacks one. What becomes of such rows?"
            choices = [("leave-out", "Leave them out"), ("stop", "Stop, and list them")]
            answer = table.ask("incomplete", question, choices, index=index, ref=lacking)
            if answer == "stop":
                table.missing(index, lacking)
            elif answer:
                table.warn(index, lacking, f"{left_out[index]} The row is left out.")
    return left_out


def _settle_kinds(table: Table, rows: list[Row], by_code: Mapping[str, str]) -> None:
    for row in rows:
        if code_key(row["kind"]) in by_code and squash(row["kind"]) not in Kind.values:
            row["code"], row["kind"] = row["kind"], ""
    words = ["" if row["_cancelled"] else row["kind"] for row in rows]
    meanings = meanings_of(table, "kind", words, dict.fromkeys(_NOTHING, "") | _KINDS, Kind.choices)
    for row, word, ticked in zip(rows, words, table.texts("breakdown"), strict=True):
        code = row.get("code", "")
        mapped = by_code.get(code_key(code))
        kind = meanings[word] or (
            "failure" if ticked.lower() in TICKS else None if mapped else _KINDS.get(squash(code))
        )
        row["_what"], row["_kind_said"] = squash(code or row["kind"]), bool(kind)
        row["kind"] = kind or mapped or Kind.UNCLASSIFIED.value


def _give_ids(table: Table, rows: list[Row]) -> None:
    """An id made from the tag, the start and the sort of work is the same in a later export, finished or not."""
    seen: Counter[str] = Counter()
    # Cancelled rows are numbered last, since a later export may no longer list them.
    for index, row in sorted(enumerate(rows), key=lambda each: bool(each[1]["_cancelled"])):
        if _ROUNDED_ID.fullmatch(row["external_id"]):
            message = f"{quoted(row['external_id'])} has lost its digits in a spreadsheet. Format the column as text."
            table.error(index, "external_id", message)
        if row["external_id"] or not (row["started"] and row["tag"]):
            continue
        essence = f"{normalise(row['tag'])}|{row['started'].isoformat().removesuffix('T00:00:00')}|{row['_what']}"
        seen[essence] += 1
        digest = hashlib.sha256(f"{essence}|{seen[essence]}".encode()).hexdigest()
        row["external_id"] = f"{row['started']:%Y%m%d}-{digest[:10]}"
        if seen[essence] > 1 and not row["_cancelled"]:
            table.warn(
                index, "tag", "An earlier row has the same tag and start. Both are kept; withdraw one if it repeats."
            )


def _check(table: Table, rows: list[Row], zone: tzinfo) -> None:
    latest = latest_moment(now()).astimezone(zone)
    owners = [row for row in rows for _ in row["_sent"]]
    faults = Faults()
    try:
        parsed = parse_records([sent for row in rows for sent in row["_sent"]], zone, faults)
    except Invalid:
        parsed = {}
    for path, (why, *_) in faults.errors.items():
        at, _, field = path.partition(".")
        table.error(owners[int(at)]["_at"], "description" if field == "note" else field, why)
    first: dict[tuple[str, ...], tuple[Row, Row]] = {}
    for position, sent in parsed.items():
        row = owners[position]
        if not row["_cancelled"]:
            finished = sent.get("finished") or (row["_stored"][0]["finished"] if row["_stored"] else None)
            for field, why in date_faults(sent["started"], finished, row["kind"], row.get("result", ""), latest):
                table.error(row["_at"], field, why)
        earlier, twin = first.setdefault(
            (sent["external_id"], sent.get("source", ""), sent.get("line", "")), (row, sent)
        )
        if twin != sent:
            table.error(row["_at"], "external_id", f"Row {earlier['_row']} has this id too, with other contents.")


def _mention_what_stays(table: Table, rows: list[Row]) -> None:
    kept: dict[str, list[int]] = {}
    for row in rows:
        stored, order = row["_stored"], quoted(row["external_id"])
        is_live = any(not record["deleted_at"] for record in stored)
        if row["_cancelled"]:
            end = "Its stored record is withdrawn." if is_live else "It is left out."
            table.warn(row["_at"], "status", f"Work order {order} is cancelled ({row['_cancelled']}). {end}")
        elif stored and not is_live:
            table.warn(
                row["_at"], "external_id", f"Work order {order} was withdrawn here, and stays so until restored."
            )
        elif stored and "code" in row["_sent"][0] and row["kind"] == Kind.UNCLASSIFIED != stored[0]["kind"]:
            kept.setdefault(row["code"], []).append(row["_at"])
    for code, indexes in kept.items():
        message = (
            f"The code {quoted(code)} is not mapped, so the kind of {counted(len(indexes), 'stored record')} stays."
        )
        table.warn(indexes[0], "code", message)


KIND = Maintenance()
