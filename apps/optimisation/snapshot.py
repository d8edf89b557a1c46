"""A run's snapshot, which its report is drawn from."""

from typing import Any

from apps.core.snapshots import Section, Snapshot
from apps.optimisation.models import Run


class RunSection(Section):
    subject = "optimisation"
    name = "optimisation"

    def build(self, row: Run, snapshot: Snapshot) -> Any:
        kept = {"inputs": row.inputs, "result": row.result}
        return {"run": row.as_json(), "started_at": row.created_at, "state": row.state, **kept}
