"""Whether each finding is open, accepted, or open again because its acceptance has lapsed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from apps.core.models import Plant
from apps.core.models.rows import plain
from apps.lopa.lapses import Lapse, lapses
from apps.lopa.models import Acceptance
from safetycalc.base import to_json
from safetycalc.lopa.checks import CHECKS, Finding
from safetycalc.lopa.checks.fingerprints import same_credit, still_fits
from safetycalc.lopa.data import LopaData


@dataclass(frozen=True)
class Standing:
    finding: Finding
    acceptance: Acceptance | None
    lapse: Lapse | None = None

    @property
    def state(self) -> str:
        if self.acceptance is None:
            return "open"
        fits = still_fits(self.acceptance.fingerprint, self.finding.fingerprint)
        return "accepted" if fits and not self.lapse else "lapsed"

    @property
    def is_open(self) -> bool:
        return self.state != "accepted"

    @property
    def is_strict(self) -> bool:
        """Without strict review, a lapse holds up an approval only if the credit itself or a band has changed."""
        given = self.acceptance
        return self.finding.strict or bool(given and same_credit(given.fingerprint, self.finding.fingerprint))

    def as_json(self) -> dict[str, Any]:
        """As the API, the pages and a snapshot have it."""
        given, lapse = self.acceptance, self.lapse
        acceptance = given and {
            "id": str(given.pk),
            "reason": given.reason,
            "accepted_by": given.accepted_by,
            "accepted_at": plain(given.created_at),
            "lapse": lapse and {"what": lapse.what, "by": lapse.by, "at": plain(lapse.at)},
        }
        label = CHECKS[self.finding.code]
        return {
            **to_json(self.finding),
            "label": label,
            "changes_band": self.finding.changes_band,
            "state": self.state,
            "strict": self.is_strict if self.is_open else self.finding.strict,
            "acceptance": acceptance,
        }


def standings(plant: Plant, data: LopaData, findings: Sequence[Finding]) -> list[Standing]:
    """Each finding with its latest acceptance, which is the only one that can stand."""
    latest = {acceptance.key: acceptance for acceptance in Acceptance.objects.filter(plant=plant)}
    ended = lapses(plant, data, [(each, latest[each.key]) for each in findings if each.key in latest])
    return [Standing(each, latest.get(each.key), ended.get(each.key)) for each in findings]
