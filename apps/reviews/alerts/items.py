"""One finding of an alert as it is kept, and what an acknowledgement of it covers."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Self

from apps.core.snapshots import Drift
from apps.reviews.models import DriftNotice, Revision

MOST_LISTED = 20
MOST_HAZARDS = 10
# Beyond this, an alert's facts are kept as one digest, so that any change at all ends its acknowledgement.
_MOST_FACTS = 1000
_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def digest_of(*parts: object) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:32]


def _short(fact: str) -> str:
    return hashlib.sha256(fact.encode()).hexdigest()[:12]


@dataclass(frozen=True)
class DriftItem:
    """`drift` keeps only the evidence and hazards that are listed. `facts`, `digest` and `hazard_keys` cover all."""

    id: str
    drift: Drift
    revision: Revision
    today: date
    evidence_count: int
    facts: str
    digest: str
    unlisted_changed_at: datetime | None
    hazard_keys: str
    other_revisions: tuple[Revision, ...]
    notice: DriftNotice | None = None

    @classmethod
    def of(cls, drift: Drift, revision: Revision, today: date, others: Iterable[Revision] = ()) -> Self:
        stated = {drift.title, *drift.state, *(each.fact for each in drift.evidence)}
        facts = sorted(stated | {"serious"} if drift.serious else stated)
        digest, listed = digest_of(*facts), drift.evidence[:MOST_LISTED]
        named = _ID.findall(" ".join([str(revision.plant_id), drift.key, *(each.url for each in listed)]))
        rows = () if drift.about_an_edit else tuple(sorted({*drift.rows, *named}))
        return cls(
            digest_of(revision.sha256, drift.code, drift.key),
            replace(drift, evidence=listed, state=(), rows=rows, hazards=drift.hazards[:MOST_HAZARDS]),
            revision,
            today,
            len(drift.evidence),
            digest if len(facts) > _MOST_FACTS else " ".join(map(_short, facts)),
            digest,
            max(filter(None, (each.changed_at for each in drift.evidence[MOST_LISTED:])), default=None),
            " ".join(_short(each.key) for each in drift.hazards),
            tuple(others),
        )

    @property
    def unlisted(self) -> int:
        return self.evidence_count - len(self.drift.evidence)

    @property
    def has_news(self) -> bool:
        """Whether it states anything that was not seen when its notice was last written."""
        notice = self.notice
        if notice is None:
            return True
        if not notice.digest:
            return not self._was_listed(notice)
        return notice.digest != self.digest and not set(self.facts.split()) <= set(notice.seen)

    def _was_listed(self, notice: DriftNotice) -> bool:
        """A notice with no digest names only the evidence that was listed. It covers the older records too."""
        seen, then = set(notice.seen), notice.updated_at
        return (
            _short(str(self.drift.serious)) in seen
            and (self.unlisted_changed_at or then) <= then
            and all(
                _short(each.url or each.text) in seen or (each.changed_at and each.changed_at <= then)
                for each in self.drift.evidence
            )
        )

    @property
    def acknowledged(self) -> bool:
        returns_on = self.notice and self.notice.returns_on
        return bool(returns_on and self.today < returns_on and not self.has_news)
