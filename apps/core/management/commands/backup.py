from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from apps.core.backup import BackupError, back_up
from apps.core.management.faults import fail_for


class Command(BaseCommand):
    help = "Writes the database, the stored files and the secret key to one ZIP file. People can go on working."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = back_up(file)
        except (BackupError, DatabaseError, OSError) as error:
            raise CommandError(error) from error
        self.stdout.write(
            f"Backed up {sum(manifest['rows'].values()):,} rows and {manifest['files']:,} files to {file}."
        )
        fail_for(manifest["faults"])
