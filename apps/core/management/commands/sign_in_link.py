from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.core.access import Actor
from apps.core.accounts import note
from apps.core.addresses import absolute_url
from apps.core.first_start import ensure_administrator, sign_in_path
from apps.core.models import User


class Command(BaseCommand):
    help = "Print a link that signs someone in once and lets them set a new password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", nargs="?", help="By default, the first site administrator.")

    def handle(self, *args: Any, username: str | None, **options: Any) -> None:
        people = User.objects.filter(is_active=True)
        user = people.filter(username=username.lower()).first() if username else ensure_administrator()
        if user is None:
            raise CommandError(f"Nobody who may sign in has the user name “{username}”.")
        note(Actor.system(), user, "Made a sign-in link")
        self.stdout.write(absolute_url(sign_in_path(user)))
