from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.core.management.arguments import plant_with_code
from apps.core.management.faults import fail_for
from apps.exchange.plant_file import write_plant


class Command(BaseCommand):
    help = "Writes a whole plant, with its files and its audit trail, to one JSON file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", help="the plant's code")
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, code: str, file: Path, **options: Any) -> None:
        plant, partial = plant_with_code(code), file.with_name(file.name + ".part")
        try:
            with partial.open("wb") as out:
                faults = write_plant(plant, out)
            partial.replace(file)
        except OSError as error:
            raise CommandError(f"{file} cannot be written: {error.strerror}.") from None
        finally:
            partial.unlink(missing_ok=True)
        self.stdout.write(f"Wrote {file}.")
        fail_for(faults)
