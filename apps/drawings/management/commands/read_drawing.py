import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.drawings.reading import PATTERN_HELP, Unreadable, read_drawing

_PRINTED = ("number", "revision", "title", "problem", "tags")


class Command(BaseCommand):
    help = "Print the tags on each sheet of a PDF or an image, with their places. Needs no database."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--pattern", default="", help=PATTERN_HELP)

    def handle(self, *args: Any, file: Path, pattern: str, **options: Any) -> None:
        try:
            sheets = [asdict(sheet) for sheet in read_drawing(file, pattern=pattern)]
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except Unreadable as error:
            raise CommandError(str(error)) from None
        self.stdout.write(json.dumps({"sheets": [{name: sheet[name] for name in _PRINTED} for sheet in sheets]}))
