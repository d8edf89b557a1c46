"""A procedure or a sheet as JSON, which its PDF is drawn from."""

from typing import Any

from apps.core.snapshots import Section, Snapshot
from apps.sis.models import STEP_FIELDS, Procedure, ProofLine, ProofSheet
from apps.sis.procedures.following import departures, limits_text
from apps.sis.procedures.results import Results, observed, results_of
from apps.sis.procedures.selectors import changes_for, outdated
from safetycalc.proof_test import FAILURES

NAME = "proof_test"


def shown_lines(results: Results) -> list[dict[str, Any]]:
    """Each line in words, for the page of a sheet and for its PDF."""
    return [
        {
            "row": line,
            **{
                name: getattr(line, name) for name in ("number", "section", "kind", "text", "expected", "unit", "state")
            },
            "limits": limits_text(line.low, line.high, line.unit),
            "found": observed(line, line.as_found),
            "left": observed(line, line.as_left),
            "remarks": _remarks(line, results),
        }
        for line in results.lines
    ]


def _remarks(line: ProofLine, results: Results) -> list[str]:
    at_fault = results.tag_names.get(str(line.blamed)) if line.state in FAILURES else None
    struck = line.struck_out and f"Entered as found, then overwritten: {'; '.join(line.struck_out)}."
    return [each for each in (at_fault and f"At fault: {at_fault}.", line.note, struck) if each]


def _lines(results: Results) -> list[dict[str, Any]]:
    return [{name: value for name, value in line.items() if name != "row"} for line in shown_lines(results)]


class ProcedureSection(Section):
    subject = "proof_procedure"
    name = NAME

    def build(self, row: Procedure, snapshot: Snapshot) -> Any:
        steps = list(row.steps.all())
        blank = [
            ProofLine(number=number, **{name: getattr(step, name) for name in STEP_FIELDS})
            for number, step in enumerate(steps, 1)
        ]
        return {
            "about": row.function.description,
            "notes": row.notes,
            "outdated": changes_for(row.plant, [row])[0],
            "departures": departures(row.basis, steps),
            "lines": _lines(Results(ProofSheet(), blank)),
        }


class SheetSection(Section):
    subject = "proof_sheet"
    name = NAME

    def build(self, row: ProofSheet, snapshot: Snapshot) -> Any:
        results, later = results_of(row), row.corrections.exclude(signed_at=None).first()
        names = ("notes", "work_order", "remarks", "reason", "tested_on", "signed_at", "signed_by")
        return {
            **{name: getattr(row, name) for name in names},
            "corrects": row.corrects.label if row.corrects else "",
            "replaced_by": later.label if later else "",
            "outdated": outdated(row),
            "state": results.state,
            "headline": results.headline,
            "unrecorded": results.unrecorded,
            "testers": results.testers,
            "tags": [{"tag": each.tag, "state": each.state, "effect": each.effect} for each in results.tags],
            "lines": _lines(results),
        }
