import json
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.core.calculations import answer
from apps.core.json_input import read_json
from safetycalc.catalogue import KINDS


class Command(BaseCommand):
    help = "Calculate one JSON object, or a list of them, and print the result. Needs no database."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("file", help="A JSON file, or - for standard input.")

    def handle(self, *args: Any, kind: str, file: str, **options: Any) -> None:
        try:
            data = read_json(sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes())
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except ValueError as error:
            result, valid = {"errors": {"input": [str(error)]}}, False
        else:
            result, valid = answer(kind, data)
        self.stdout.write(json.dumps(result, indent=1 if isinstance(result, dict) else None))
        if not valid:
            sys.exit(1)
