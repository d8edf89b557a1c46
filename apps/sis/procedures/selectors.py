from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from uuid import UUID

from apps.core.models import Plant
from apps.maintenance.models import MaintenanceRecord
from apps.maintenance.selectors import FAILURES, histories
from apps.plants.models import SafetyFunction
from apps.sis.designs import read_functions
from apps.sis.models import Procedure, ProofLine, ProofSheet
from apps.sis.procedures.following import changes_since, drafted
from apps.sis.procedures.results import Results
from apps.sis.selectors import functions_of

_SAME_FAILURE_DAYS = 3


def changes_for(plant: Plant, rows: Sequence[Procedure | ProofSheet]) -> list[list[str]]:
    """For each, how the design and the SRS have changed since its steps were made."""
    functions = {
        each.id: each for each in read_functions(plant, functions_of(plant, {row.function_id for row in rows}))
    }
    return [changes_since(row.basis, drafted(functions[str(row.function_id)], row.kind)) for row in rows]


def outdated(sheet: ProofSheet) -> list[str]:
    """A signed sheet and its corrections keep what held on the day of signing."""
    return list(sheet.outdated) if sheet.signed_at or sheet.corrects_id else changes_for(sheet.plant, [sheet])[0]


def results_for(sheets: Iterable[ProofSheet]) -> list[Results]:
    sheets, lines = list(sheets), defaultdict(list)
    for line in ProofLine.objects.filter(sheet__in=sheets):
        lines[line.sheet_id].append(line)
    return [Results(sheet, lines[sheet.pk]) for sheet in sheets]


def unsigned_failures(function: SafetyFunction) -> list[ProofSheet]:
    """No record comes from a sheet until it is signed, so the live figure would hide these."""
    unsigned = function.proof_sheets.filter(signed_at=None).select_related("plant").defer("basis")
    return [each.sheet for each in results_for(unsigned) if each.failures]


def likely_day(results: Results) -> date:
    """That of the earliest entry, since a due date counts from the start of a test."""
    sheet = results.sheet
    entered = [line.updated_at.astimezone(sheet.plant.zone).date() for line in results.lines if line.entered_by]
    return sheet.tested_on or min(entered, default=sheet.plant.today())


def possible_twins(results: Results, day: date) -> list[MaintenanceRecord]:
    """Other records of what may be the same failures, as when the maintenance system reports the test too."""
    sheet, near = results.sheet, timedelta(days=_SAME_FAILURE_DAYS)
    own = [*sheet.records.values(), *(sheet.corrects.records.values() if sheet.corrects else ())]
    failed = [UUID(each.item_id) for each in results.tags if each.failures]
    records = MaintenanceRecord.objects.filter(FAILURES, item__in=failed).exclude(pk__in=own).select_related("plant")
    return list(records.filter(started__gte=day - near, started__lt=day + near + timedelta(days=1)))


def unobserved(results: Results) -> list[str]:
    """The failed tags of which nobody has said when their records begin, so that no rate counts the failure."""
    failed = [each.item_id for each in results.tags if each.failures]
    known = histories(results.sheet.plant, failed).values() if failed else ()
    return sorted(history.tag for history in known if history.observed_from is None)
