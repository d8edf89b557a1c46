import json
from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.management.base import BaseCommand, CommandError

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.files import safe_file_name
from apps.core.management.arguments import plant_with_code
from apps.exchange.base import Source
from apps.exchange.comparison import check_decisions
from apps.exchange.kinds import all_kinds
from apps.exchange.reading import Choices, read
from apps.exchange.services import commit_reading, compare, foresee


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError("write it as NAME=VALUE")
    return name, value


def _plain(value: Any) -> str:
    return value.isoformat() if isinstance(value, date) else str(value)


class Command(BaseCommand):
    help = "Imports a workbook or a .csv file into a plant, or with --dry-run prints what would be imported."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(all_kinds()))
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="print the rows and problems, and store nothing")
        parser.add_argument("--account", action="store_true", help="also print what becomes of each row of the file")
        parser.add_argument("--plant", metavar="CODE", help="the plant to import into; a dry run needs none")
        parser.add_argument(
            "--sheet", metavar="NAME", help="the sheet to read, in place of the best match; * for all like it"
        )
        parser.add_argument("--header-row", type=int, metavar="N", help="the row that names the columns")
        pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
        parser.add_argument("--column", metavar="HEADING=KEY", help="what a column holds, or 'note' or 'skip'", **pairs)
        parser.add_argument("--answer", metavar="QUESTION=VALUE", help="such as date_order=day-first", **pairs)
        parser.add_argument("--decide", metavar="KEY=CHOICE", help="what to do about one difference", **pairs)
        parser.add_argument("--seen", metavar="FINGERPRINT", help="import only what the dry run with it showed")

    def handle(self, *args: Any, **options: Any) -> None:
        kind, path = all_kinds()[options["kind"]], options["file"]
        try:
            with path.open("rb") as file:
                data = file.read(kind.limits.file_bytes + 1)
        except OSError as error:
            raise CommandError(f"{path} cannot be read: {error.strerror}.") from None
        settled = (dict(options[name]) for name in ("column", "answer", "decide"))
        choices = Choices(options["sheet"], options["header_row"], *settled)
        try:
            check_decisions(choices.decisions)
        except Invalid as error:
            raise CommandError(error) from None
        if not options["dry_run"] and not options["plant"]:
            raise CommandError("Give --plant CODE to import the file, or --dry-run to see what it holds.")
        plant = plant_with_code(options["plant"]) if options["plant"] else None
        reading = read(kind, data, Source(safe_file_name(path.name), plant), choices)
        comparison = compare(kind, reading) if options["dry_run"] else None
        foreseen = foresee(kind, reading) if options["dry_run"] else None
        report = reading.as_json(None if options["dry_run"] else 0)
        account = {"account": list(map(asdict, reading.account))} if options["account"] else {}
        if options["dry_run"]:
            report |= {"comparison": comparison.as_json()} if comparison else {}
            report |= {"foreseen": asdict(foreseen)} if foreseen else {}
        elif not reading.stopped:
            try:
                outcome = commit_reading(Actor.system(), kind, reading, options["seen"])
                report = asdict(outcome) | {"problems": report["problems"]}
            except (Invalid, PermissionDenied) as error:
                raise CommandError(f"Nothing was imported. {error}") from None
        self.stdout.write(json.dumps(report | account, default=_plain))
        if reading.stopped:
            raise SystemExit(1)
