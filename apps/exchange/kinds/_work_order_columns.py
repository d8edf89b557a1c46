"""The columns of a list of work orders, as SAP, Maximo and people name them."""

from collections.abc import Sequence

from apps.exchange.kinds._headings import spelt_out
from apps.exchange.reader import Column, Heading, Mapping, squash
from apps.exchange.reader.columns import Guesser, words_of


def _names(text: str) -> list[str]:
    return text.split(", ")


_PLANNED_STARTS = _names(
    "basic start date, basic start, bas start date, scheduled start, scheduled start date, schedstart, target start, "
    "targstartdate, planned start, planned start date, required start, gstrp, eckstarttermin"
)
_REPORTS = _names(
    "reported, date reported, reported date, reportdate, report date, reported on, notification date, date raised, "
    "raised, raised on, created on, created, date created, creation date, entered on, qmdat, erdat"
)
_PLANNED_FINISHES = _names(
    "basic finish date, basic finish, basic fin date, basic end date, scheduled finish, scheduled finish date, "
    "schedfinish, target finish, targcompdate, planned finish, planned finish date, planned end, required end, gltrp, "
    "eckendtermin"
)
CANCELLED_IF_MARKED = _names(
    "cancelled, canceled, deletion flag, deleted, withdrawn, is cancelled, voided, date cancelled, date canceled, "
    "cancelled on, canceled on, cancelled date, canceled date, cancellation date, cancel date"
)
COLUMNS = (
    Column("external_id", "Work order", _names(
        "external id, id, wo, wonum, order, order no, order number, work order no, work order number, work order id, "
        "wo no, wo number, notification, job no, wo id, order id, maintenance order, pm order, notification no, job, "
        "job id, ticket, ticket no, aufnr, qmnum, auftrag, meldung"
    )),
    Column("line", "Line", _names("line no, operation")),
    Column("source", "Sending system", _names("source, source system")),
    Column("tag", "Tag", _names(
        "tag no, tag number, tag name, instrument, instrument tag, equipment, equipment tag, functional location, "
        "asset, assetnum, asset number, asset no, asset id, asset tag, tag id, equipment no, equipment id, "
        "instrument no, device, functional loc, floc, location, sort field, technical object, technical id, "
        "technical ident no, tplnr, equnr, technischer platz, technical platz"
    ), required=True),
    Column("started", "Started", [*_names(
        "start, start date, date, actual start, actstart, actual start date, malfunction start, "
        "malfunction start date, failure date, faildate, date failed, date of failure, date started, started on, "
        "work started, event date, test date, date tested, gstri, ausvn, iststarttermin, störungsbeginn"
    ), *_PLANNED_STARTS, *_REPORTS], required=True),
    Column("start_time", "Start time", ["time"]),
    Column("reported", "Reported or planned start", help="Stands in where the start is blank."),
    Column("finished", "Finished", [*_names(
        "finish, finish date, end, end date, actual finish, actfinish, actual finish date, actual end, "
        "actual end date, malfunction end, malfunction end date, completed, date completed, completion date, closed, "
        "completed on, completed date, date finished, finished on, date closed, closed on, closed date, "
        "work completed, restored, date restored, repaired, date repaired, getri, gltri, ausbs, istendtermin, "
        "störungsende"
    ), *_PLANNED_FINISHES]),
    Column("finish_time", "Finish time", ["end time"]),
    Column("status", "Status", [*_names(
        "system status, user status, order status, wo status, work order status, job status, state, sttxt, "
        "anwenderstatus"
    ), *CANCELLED_IF_MARKED], many=True, help="A cancelled order is left out, and withdrawn if it is stored."),
    Column("kind", "Kind", _names("record kind, event, event type")),
    Column("code", "Work-order code", _names(
        "code, type, order type, work type, work order type, wo type, maintenance type, activity type, job type, "
        "type of work, notification type, typ, auart, qmart, auftragsart"
    )),
    Column("breakdown", "Breakdown", _names("breakdown indicator, msaus"), help="Ticked for a failure."),
    Column("failure_mode", "Failure mode", ["mode"]),
    Column("result", "Result", _names("test result, outcome, pass fail")),
    Column("cost", "Cost", _names("cost usd, cost eur, total cost, actual cost, total actual cost, acttotalcost")),
    Column("description", "Description", _names(
        "note, long text, short text, comment, remark, order description, work description, work done, summary, "
        "ktext, qmtxt, kurztext"
    )),
    Column("modified", "Modified", _names("changed on, last modified, changedate, changed date, last changed, aedat")),
)  # fmt: skip

_STAND_INS = Guesser([Column("reported", "Reported", [*_REPORTS, *_PLANNED_STARTS])])
_PLANS = Guesser([Column("plan", "Planned finish", _PLANNED_FINISHES)])
_TIMES = {"start_time": "started", "finish_time": "finished"}


def guess_columns(headings: Sequence[Heading], guesser: Guesser) -> Mapping:
    headings = [spelt_out(heading) for heading in headings]
    mapping = guesser.guess(headings)
    for time, day in _TIMES.items():
        dated = next((heading for heading in headings if mapping.get(heading.index) == day), None)
        if dated is None:  # A "Start time" with no "Start date" beside it holds the date too.
            mapping = {index: day if key == time else key for index, key in mapping.items()}
        elif clock := _time_of(dated, [each for each in headings if mapping.get(each.index, time) == time]):
            mapping = {index: key for index, key in mapping.items() if key != time} | {clock.index: time}
    return mapping | _STAND_INS.guess([heading for heading in headings if heading.index not in mapping])


def is_planned(heading: Heading | None) -> bool:
    """Whether a column of finishes holds the day that was aimed at."""
    return bool(heading and _PLANS.key_of(spelt_out(heading)))


def _time_of(dated: Heading, free: Sequence[Heading]) -> Heading | None:
    """The column that is named like this one, as "Actual start time" is like "Actual start date"."""
    stem = "".join(word for word in words_of(dated.name) if word != "date")
    names = (f"{stem}time", f"time{stem}")
    return next((each for each in free if squash(each.name) in names or squash(each.text) in names), None)
