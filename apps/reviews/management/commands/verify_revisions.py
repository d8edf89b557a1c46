from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.core.management.arguments import plant_with_code
from apps.core.models import AuditChange
from apps.reviews.hooks import revision_faults
from apps.reviews.models import Revision
from apps.reviews.selectors import Damaged, snapshot_of


def faults_of(revision: Revision) -> list[str]:
    faults = [fault for check in revision_faults for fault in check(revision)]
    try:
        snapshot_of(revision)
    except Damaged as error:
        faults += error.messages
    submitted = AuditChange.objects.filter(entry__plant=revision.plant, model="reviews.revision", action="create")
    if not submitted.filter(after__contains=revision.sha256).exists():
        faults.append("The audit trail does not record this SHA-256 as submitted.")
    return faults


class Command(BaseCommand):
    help = "Check each revision's snapshot and approved PDFs against their hashes and the audit trail."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "sha256", nargs="?", default="", help="A revision's hash, or its start, as reports print it."
        )
        parser.add_argument("--plant", metavar="CODE")

    def handle(self, *args: Any, sha256: str, plant: str | None, **options: Any) -> None:
        revisions = Revision.objects.filter(sha256__startswith=sha256.lower()).select_related("plant", "snapshot")
        if plant:
            revisions = revisions.filter(plant=plant_with_code(plant))
        if sha256 and not revisions:
            raise CommandError("No revision here has that SHA-256.")
        damaged = 0
        for revision in revisions.order_by("created_at"):
            faults = faults_of(revision)
            damaged += bool(faults)
            verdict = " ".join(faults) or f"whole, {revision.sha256}"
            self.stdout.write(f"{revision.plant.code}: {revision} ({revision.get_state_display().lower()}): {verdict}")
        if damaged:
            raise CommandError(f"{damaged} of {len(revisions)} revisions are not what was submitted or approved.")
        if not revisions:
            self.stdout.write("There are no revisions.")
