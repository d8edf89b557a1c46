from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.core.database import consistent_read
from apps.core.management.arguments import plant_with_code
from apps.core.models import Plant
from apps.core.writing.audit import chain_faults


class Command(BaseCommand):
    help = "Check that no audit entry was changed or removed. Exits 1 if one was."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--plant", metavar="CODE", help="By default, every plant.")

    def handle(self, *args: Any, plant: str | None, **options: Any) -> None:
        broken = []
        with consistent_read():
            for each in [plant_with_code(plant)] if plant else Plant.objects.all():
                faults = list(chain_faults(each))
                whole = f"{each.audit_sequence:,} entries, whole. The last hash is {each.audit_hash}."
                for line in faults or [whole]:
                    self.stdout.write(f"{each.code}: {line}")
                if faults:
                    broken.append(each.code)
        if broken:
            raise CommandError(f"The audit trail is not what was written: {', '.join(broken)}.")
