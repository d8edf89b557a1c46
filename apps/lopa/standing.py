"""Whether each finding is open, accepted, or open again because its acceptance has lapsed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from apps.core.models.rows import plain
from apps.lopa.models import Acceptance
from safetycalc.base import to_json
from safetycalc.lopa.checks import CHECKS, Finding


@dataclass(frozen=True)
class Standing:
    finding: Finding
    acceptance: Acceptance | None

    @property
    def state(self) -> str:
        if self.acceptance is None:
            return "open"
        return "accepted" if self.acceptance.fingerprint == self.finding.fingerprint else "lapsed"

    @property
    def is_open(self) -> bool:
        return self.state != "accepted"

    def as_json(self) -> dict[str, Any]:
        """As the API, the pages and a snapshot have it."""
        given = self.acceptance
        acceptance = given and {
            "id": str(given.pk),
            "reason": given.reason,
            "accepted_by": given.accepted_by,
            "accepted_at": plain(given.created_at),
        }
        label = CHECKS[self.finding.code]
        return {
            **to_json(self.finding),
            "label": label,
            "changes_band": self.finding.changes_band,
            "state": self.state,
            "acceptance": acceptance,
        }


def standings(findings: Iterable[Finding], acceptances: QuerySet[Acceptance]) -> list[Standing]:
    """The acceptance that matches a finding's inputs stands; failing that, the latest has lapsed."""
    given = list(acceptances)
    latest = {acceptance.key: acceptance for acceptance in given}
    matching = {(acceptance.key, acceptance.fingerprint): acceptance for acceptance in given}
    return [Standing(each, matching.get((each.key, each.fingerprint)) or latest.get(each.key)) for each in findings]
