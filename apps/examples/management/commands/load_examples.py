from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.examples.catalogue import EXAMPLES, load_example


class Command(BaseCommand):
    help = "Add the example plants. One that is there already is left as it is."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("codes", nargs="*", metavar="CODE", help=f"By default, all: {', '.join(EXAMPLES)}.")

    def handle(self, *args: Any, codes: list[str], **options: Any) -> None:
        if unknown := set(codes) - EXAMPLES.keys():
            raise CommandError(f"There is no example “{min(unknown)}”. The examples are {', '.join(EXAMPLES)}.")
        for code in codes or EXAMPLES:
            added = load_example(code)
            if options["verbosity"]:
                self.stdout.write(f"{code}: {'added' if added else 'already there'}")
