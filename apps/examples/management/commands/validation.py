import argparse
import os
import subprocess
import sys
import tempfile
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.examples.validation import validation_page


class Command(BaseCommand):
    help = "Print, as Markdown, this installation's results beside each published figure. Your data is not touched."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--in-this-database", action="store_true", help=argparse.SUPPRESS)

    def handle(self, *args: Any, in_this_database: bool, **options: Any) -> None:
        if in_this_database:
            self.stdout.write(validation_page())
            return
        with tempfile.TemporaryDirectory() as folder:
            apart = os.environ | {"SAFETYWEB_DATA": folder, "DATABASE_URL": "", "REDIS_URL": ""}
            command = [sys.executable, "-m", "safetyweb", "manage", "validation", "--in-this-database"]
            done = subprocess.run(command, env=apart | {"PYTHONUTF8": "1"}, capture_output=True, encoding="utf-8")
        if done.returncode:
            raise CommandError(done.stderr.strip())
        self.stdout.write(done.stdout)
