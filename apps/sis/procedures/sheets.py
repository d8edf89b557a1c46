"""Opening a test sheet, or a correction of one, and filling it in."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Max

from apps.core.errors import Invalid
from apps.core.roles import Need
from apps.core.writing import Batch, Edit
from apps.plants.models import Item
from apps.sis.models import ENTRY_FIELDS, STEP_FIELDS, Procedure, ProofLine, ProofSheet
from apps.sis.procedures.following import MOST_STEPS, departures
from apps.sis.procedures.results import observed
from apps.sis.wording import listed
from safetycalc.proof_test import Observation, holds

_MOST_REMEMBERED = 20


class AlreadyOpen(Invalid):
    """Two people who start the same test must end up on one sheet."""

    def __init__(self, sheet: ProofSheet) -> None:
        super().__init__({"procedure": [f"{sheet.label} is open for this test already. Carry on with that one."]})
        self.sheet = sheet


def open_sheet(batch: Batch, sheet: ProofSheet) -> ProofSheet:
    """From its `procedure`, or with the entries of the sheet that it `corrects`."""
    if bool(sheet.procedure_id) == bool(sheet.corrects_id):
        raise Invalid.of("procedure", "Give either a procedure, or the signed sheet that this one corrects.")
    lines = _as_correction(batch, sheet) if sheet.corrects_id else _from_procedure(batch, sheet)
    sheet.number = (ProofSheet.all_objects.filter(plant=batch.plant).aggregate(last=Max("number"))["last"] or 0) + 1
    sheet = batch.create(sheet)
    for number, line in enumerate(lines, 1):
        line.sheet, line.number = sheet, number
    batch.create_many(lines)
    batch.summary = f"Opened test sheet {sheet}"
    return sheet


def _from_procedure(batch: Batch, sheet: ProofSheet) -> list[ProofLine]:
    procedure = Procedure.objects.filter(plant=batch.plant, pk=str(sheet.procedure_id)).first()
    if procedure is None:
        raise Invalid.of("procedure", "This procedure is not in this plant, or has been deleted.")
    steps = list(procedure.steps.all())
    tags = dict(Item.all_objects.filter(pk__in={step.item_id for step in steps}).values_list("pk", "tag"))
    wanted = set(map(str, sheet.items or tags))
    if wanted - set(map(str, tags)):
        raise Invalid.of("items", "The procedure has no step for one of these tags.")
    # A test of some tags cannot try the whole SIF, but is prepared and ended like any other.
    chosen = [
        step
        for step in steps
        if len(wanted) == len(tags) or (str(step.item_id) in wanted if step.item_id else step.kind == step.Kind.TASK)
    ]
    if not 0 < len(chosen) <= MOST_STEPS:
        raise Invalid.of("procedure", f"A sheet needs from 1 to {MOST_STEPS:,} steps, and this has {len(chosen):,}.")
    sheet.items = [] if len(wanted) == len(tags) else sheet.items
    sheet.function_id, sheet.kind, sheet.basis = procedure.function_id, procedure.kind, procedure.basis
    only = f", {listed([tag for pk, tag in tags.items() if str(pk) in wanted], 3)} only" if sheet.items else ""
    sheet.title = f"{procedure}{only}"[:200]
    departed = [f"Unlike the design and the SRS: {each}" for each in departures(procedure.basis, steps)]
    sheet.notes = "\n".join(filter(None, (procedure.notes, *departed[:_MOST_REMEMBERED])))
    refuse_second(sheet)
    return [
        ProofLine(item=step.item_id, tag=tags.get(step.item_id, ""), **_values(step, *STEP_FIELDS, "untagged"))  # type: ignore[arg-type]
        for step in chosen
    ]


def refuse_second(sheet: ProofSheet) -> None:
    unsigned = ProofSheet.objects.filter(function=sheet.function_id, kind=sheet.kind, signed_at=None, corrects=None)
    for other in unsigned:
        if not (other.items and sheet.items) or set(other.items) & set(map(str, sheet.items)):
            raise AlreadyOpen(other)


def _as_correction(batch: Batch, sheet: ProofSheet) -> list[ProofLine]:
    # A correction can turn a failure into a pass.
    batch.actor.require(Need.EDIT, batch.plant)
    signed = ProofSheet.objects.filter(plant=batch.plant, pk=str(sheet.corrects_id)).exclude(signed_at=None).first()
    if signed is None:
        raise Invalid.of("corrects", "Only a signed sheet of this plant can be corrected.")
    if not sheet.reason.strip():
        raise Invalid.of("reason", "Say what was wrong.")
    for name in ("function_id", "kind", "title", "notes", "basis", "tested_on", "outdated"):
        setattr(sheet, name, getattr(signed, name))
    sheet.items = [str(pk) for pk in Item.objects.filter(pk__in=signed.items).values_list("pk", flat=True)]
    sheet.work_order, sheet.remarks = sheet.work_order or signed.work_order, sheet.remarks or signed.remarks
    copied = (*STEP_FIELDS, *ENTRY_FIELDS, "untagged", "item", "tag", "entered_by", "struck_out")
    return [ProofLine(**_values(line, *copied)) for line in signed.lines.all()]


def _values(row: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def enter(batch: Batch, edits: Sequence[Edit[ProofLine]]) -> None:
    """Each line remembers who wrote in it. As on paper, a failure that is overwritten stays legible."""
    batch.update_many([replace(edit, values={**edit.values, **_traces(batch, edit)}) for edit in edits])
    batch.summary = f"Filled in test sheet {edits[0].row.sheet}"


def _traces(batch: Batch, edit: Edit[ProofLine]) -> dict[str, list[str]]:
    line = edit.row
    if all(getattr(line, name) == value for name, value in edit.values.items()):
        return {}
    traces = {"entered_by": [*line.entered_by, batch.actor.name]}
    found = Observation(edit.values.get("found", line.found), edit.values.get("found_result", line.found_result))
    if holds(line.as_found, line.limits) is False and holds(found, line.limits) is not False:
        traces["struck_out"] = [*line.struck_out[:_MOST_REMEMBERED], observed(line, line.as_found)]
    return traces
