"""Failures that were found in a test, and that no figure knows of because nobody has signed the sheet."""

from collections.abc import Iterator, Sequence
from datetime import date

from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift
from apps.sis.models import ProofSheet
from apps.sis.procedures.results import steps_text
from apps.sis.procedures.selectors import results_for
from apps.sis.study.frozen import Frozen


def unsigned_drift(plant: Plant, approved: Sequence[tuple[Approved, Frozen]], today: date) -> Iterator[Drift]:
    """From the day after the entry, so that a test in progress or a slip of the finger alerts nobody."""
    if not any(section.functions for _, section in approved):
        return
    sheets = ProofSheet.objects.filter(plant=plant, signed_at=None, corrects=None).select_related("plant")
    for results in results_for(sheets.defer("basis")):
        sheet = results.sheet
        if not (failed := [each for each in results.failures if each.updated_at.astimezone(plant.zone).date() < today]):
            continue
        for revision, section in approved:
            for function in (each.function for each in section.functions if each.function.id == str(sheet.function_id)):
                yield Drift(
                    revision.subject_id,
                    "sif-failure-unsigned",
                    str(sheet.pk),
                    f"A test of {function.name} found a failure, and its sheet is not signed",
                    detail=f"{sheet.label} failed in {steps_text(failed)}. No figure counts that until it is signed.",
                    url=sheet.get_absolute_url(),
                    state=tuple(str(line.pk) for line in failed),
                )
