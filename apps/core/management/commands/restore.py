from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from apps.core.backup import BackupError, restore
from apps.core.files import unanswered_faults
from apps.core.management.faults import fail_for
from apps.core.models import StoredFile


class Command(BaseCommand):
    help = "Restores a backup into an empty installation, on SQLite or PostgreSQL."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = restore(file)
        except (BackupError, DatabaseError, OSError) as error:
            raise CommandError(error) from error
        self.stdout.write(
            f"Restored {sum(manifest['rows'].values()):,} rows and {manifest['files']:,} files from {file}."
        )
        fail_for(unanswered_faults(StoredFile.objects.all()))
