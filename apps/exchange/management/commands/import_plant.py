from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.files import unanswered_faults
from apps.core.management.faults import fail_for
from apps.core.models import StoredFile
from apps.exchange.plant_file import import_plant
from apps.exchange.plant_file.tables import MOST_BYTES


class Command(BaseCommand):
    help = (
        "Makes a new plant from a file that export_plant wrote. Only site administrators see it until it has members."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--code", default="", help="another code, needed if the file's is taken")
        parser.add_argument("--name", default="", help="another name")

    def handle(self, *args: Any, file: Path, code: str, name: str, **options: Any) -> None:
        try:
            if file.stat().st_size > MOST_BYTES:
                raise CommandError(f"{file} is larger than the limit of {MOST_BYTES >> 20:,} MB.")
            plant = import_plant(Actor.system(), file.read_bytes(), code, name)
        except OSError as error:
            raise CommandError(f"{file} cannot be imported: {error.strerror}.") from None
        except Invalid as error:
            raise CommandError(" ".join(error.messages)) from None
        self.stdout.write(f"Imported “{plant.name}” as {plant.code}.")
        fail_for(unanswered_faults(StoredFile.objects.filter(plant=plant)))
