"""A run's snapshot, and the report for the person who signs the purchase."""

from collections.abc import Iterator
from typing import Any

from apps.core.snapshots import Part, Section, Snapshot
from apps.optimisation.inputs import Inputs
from apps.optimisation.models import Run
from apps.optimisation.outcome import read_result
from apps.optimisation.presentation import inputs_context, result_context

_FUNCTIONS_A_PART = 50


class RunSection(Section):
    subject = "optimisation"
    name = "optimisation"

    def build(self, row: Run, snapshot: Snapshot) -> Any:
        kept = {"inputs": row.inputs, "result": row.result}
        return {"run": row.as_json(), "started_at": row.created_at, "state": row.state, **kept}


def parts(snapshot: Snapshot) -> Iterator[Part]:
    section = snapshot[RunSection.name]
    context: dict[str, Any] = {"paper": True, "started_at": section["started_at"], "state": section["state"]}
    if section["result"] is None:
        yield Part("Decision", "optimisation/report/decision.html", context)
        return
    inputs = Inputs.read(section["inputs"])
    context |= inputs_context(inputs)
    context |= result_context(inputs, read_result(section["result"]), section["run"]["chosen"], links=False)
    yield Part("Decision", "optimisation/report/decision.html", context)
    if proposal := context.get("proposal"):
        for start in range(0, len(proposal.lines), _FUNCTIONS_A_PART):
            lines = {"lines": proposal.lines[start : start + _FUNCTIONS_A_PART]}
            yield Part("" if start else "Designs", "optimisation/report/designs.html", context | lines, landscape=True)
        yield Part("Alternatives and doubts", "optimisation/report/alternatives.html", context)
    yield Part("Inputs", "optimisation/report/inputs.html", context)
