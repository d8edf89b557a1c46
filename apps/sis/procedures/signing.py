"""Signing a sheet, which freezes it and writes its maintenance records in one step."""

from datetime import date
from uuid import UUID

from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.roles import Need
from apps.core.writing import Batch, writing
from apps.maintenance.models import FailureMode, Kind, MaintenanceRecord, Outcome
from apps.maintenance.moments import EARLIEST_YEAR
from apps.plants.models import Item
from apps.sis.models import ProofSheet
from apps.sis.procedures.results import Results, TagResult, observed, results_of, steps_text
from apps.sis.procedures.selectors import outdated

SOURCE = "Test sheet"
_LONGEST_NOTE = 2000


def need_to_sign(sheet: ProofSheet) -> Need:
    return Need.EDIT if sheet.corrects_id else Need.TEST


def sign(actor: Actor, sheet: ProofSheet, tested_on: date, seen: str = "", incomplete: bool = False) -> ProofSheet:
    """`seen` is the fingerprint of what the signer read. The same signature again changes nothing."""
    with writing(actor, sheet.plant, f"Signed test sheet {sheet}", need=need_to_sign(sheet)) as batch:
        results = results_of(sheet := batch.current(sheet))
        if seen and seen != results.fingerprint:
            raise Invalid.of("seen", "The sheet has been changed since this was shown. Read it again.")
        if sheet.signed_at:
            if (sheet.signed_by, sheet.tested_on) == (actor.name, tested_on):
                return sheet
            raise Invalid.of(WHOLE_ROW, sheet.why_frozen)
        _refuse_unready(results, tested_on, batch.plant.today(), incomplete)
        signature = {"tested_on": tested_on, "signed_at": batch.now, "signed_by": actor.name}
        written = {"outdated": outdated(sheet), "records": _write_records(batch, results, tested_on)}
        return batch.update(sheet, signature | written)


def _refuse_unready(results: Results, tested_on: date, today: date, incomplete: bool) -> None:
    errors = {}
    if tested_on > today or tested_on.year < EARLIEST_YEAR:
        errors["tested_on"] = ["A test cannot be dated in the future." if tested_on > today else "Check the year."]
    if results.unblamed:
        errors[WHOLE_ROW] = [f"Say which tag was at fault in {steps_text(results.unblamed)}."]
    # An empty correction withdraws a sheet that was signed for the wrong SIF.
    elif len(results.undone) == len(results.lines) and not results.sheet.corrects_id:
        errors[WHOLE_ROW] = ["No step has been done yet."]
    elif results.undone and not incomplete:
        errors["incomplete"] = [f"Confirm that you sign with {steps_text(results.undone)} not done."]
    if errors:
        raise Invalid(errors)


def _write_records(batch: Batch, results: Results, day: date) -> dict[str, str]:
    """A correction keeps the records that it agrees with, and withdraws the others."""
    earlier = results.sheet.corrects
    before = {each.item_id: each.record for each in results_of(earlier).tags} if earlier else {}
    standing = MaintenanceRecord.all_objects.in_bulk(earlier.records.values()) if earlier else {}
    old = {item: standing[UUID(pk)] for item, pk in earlier.records.items()} if earlier else {}
    known = {str(pk) for pk in Item.objects.filter(pk__in=results.tag_names).values_list("pk", flat=True)}
    records, new = {}, []
    for tag in (each for each in results.tags if each.record):
        if earlier and earlier.tested_on == day and before.get(tag.item_id) == tag.record:
            records[tag.item_id] = old.pop(tag.item_id)
            continue
        record = records[tag.item_id] = _record(batch, results.sheet, tag, day)
        record.item_id = UUID(tag.item_id) if tag.item_id in known else None
        was_down = before.get(tag.item_id) in ((True, "failed"), (False, "failed"))
        if record.finished is None and was_down and (repaired := old[tag.item_id].finished):
            record.finished = max(repaired, record.started)
        new.append(record)
    batch.delete_many(list(old.values()))
    batch.create_many(new)
    return {item: str(record.pk) for item, record in records.items()}


def _record(batch: Batch, sheet: ProofSheet, tag: TagResult, day: date) -> MaintenanceRecord:
    """A failure in a test that was not finished is no test, since that would reset the due date."""
    said = [f"{sheet.title}. Signed by {batch.actor.name}.", sheet.work_order and f"Work order {sheet.work_order}."]
    for line in tag.failures:
        found, left = observed(line, line.as_found) or "not entered", observed(line, line.as_left) or "as found"
        said.append(f"Step {line.number}: found {found}; left {left}. {line.note}".strip())
    test = Kind.PROOF_TEST if sheet.kind == "proof" else Kind.PARTIAL_TEST
    return MaintenanceRecord(
        external_id=sheet.label,
        source=SOURCE,
        line=tag.tag,
        tag=tag.tag,
        started=day.isoformat(),
        finished=None if tag.state == "failed" else day.isoformat(),
        kind=test if tag.is_whole else Kind.FAILURE,
        result=(Outcome.FAIL if tag.failures else Outcome.PASS) if tag.is_whole else "",
        failure_mode=FailureMode.DANGEROUS_UNDETECTED if tag.failures else "",
        note=" ".join(filter(None, said))[:_LONGEST_NOTE],
    )
