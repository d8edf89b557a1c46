"""What goes into a report: its parts, in order, from a snapshot and the record of its review."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from apps.core.snapshots import Part, Snapshot, chapters, snapshot_hash, snapshot_text, subjects
from apps.reviews.models import Revision
from apps.reviews.selectors import open_points


def reports_of(subject_type: str) -> dict[str, str]:
    return dict(next(subject for subject in subjects if subject.name == subject_type).reports)


@dataclass(frozen=True)
class Report:
    name: str
    snapshot: Snapshot
    revision: Revision | None = None

    @property
    def title(self) -> str:
        return reports_of(self.snapshot["subject"]["type"])[self.name]

    @property
    def reviewed(self) -> bool:
        return next(subject.reviewed for subject in subjects if subject.name == self.snapshot["subject"]["type"])

    @property
    def approved(self) -> bool:
        return bool(self.revision and self.revision.was_approved)

    @property
    def watermark(self) -> str:
        return "" if self.approved or not self.reviewed else "NOT APPROVED" if self.revision else "DRAFT"

    @property
    def status(self) -> str:
        if self.revision:
            return f"Revision {self.revision.number}, {'approved' if self.approved else 'not approved'}"
        return f"{'Draft of' if self.reviewed else 'As of'} {self.snapshot['today']}"

    @property
    def file_name(self) -> str:
        return f"{self.snapshot['subject']['title'][:70]} - {self.title} - {self.status.replace(',', '')}.pdf"

    def context(self) -> dict[str, Any]:
        sha256 = self.revision.sha256 if self.revision else snapshot_hash(snapshot_text(self.snapshot).encode())
        return {"report": self, "snapshot": self.snapshot, "revision": self.revision, "sha256": sha256}

    def parts(self) -> Iterator[Part]:
        for chapter in chapters:
            if self.name in chapter.reports:
                yield from chapter.parts(self.snapshot)
        if self.revision:
            yield from self._open_points(self.revision)
        if self.reviewed:
            yield Part("Signatures", "reports/signatures.html", self.context())

    def _open_points(self, revision: Revision) -> Iterator[Part]:
        done = {each.key: each for each in revision.acknowledged.all()}
        points = [(point, done.get(point.key)) for point in open_points(self.snapshot)]
        for first in range(0, len(points), 200):
            yield Part(
                "" if first else "Open points", "reports/open_points.html", {"points": points[first : first + 200]}
            )
