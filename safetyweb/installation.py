"""Brings the database up to date, and fills a new installation."""

import contextlib
import logging
import sys
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from django.core.management import call_command
from django.db import DatabaseError, OperationalError, connection
from django.db.migrations.exceptions import MigrationSchemaMissing
from django.db.migrations.executor import MigrationExecutor

from apps.core import tables
from apps.core.errors import is_out_of_space
from safetyweb import environment

logger = logging.getLogger(__name__)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextlib.contextmanager
def exclusively() -> Iterator[None]:
    """Processes that share a data folder take turns."""
    if problem := environment.folder_problem(settings.DATA_DIR):
        raise ImproperlyConfigured(problem)
    with open(settings.DATA_DIR / "setup.lock", "w") as file:
        locks.lock(file, locks.LOCK_EX)
        yield


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def _examples_marker() -> Path:
    """Exists from the making of a database until its examples are loaded, so that deleted ones never come back."""
    return settings.DATA_DIR / "examples.pending"


def _database_problem(action: str, error: DatabaseError) -> ImproperlyConfigured:
    where = "DATABASE_URL" if connection.vendor == "postgresql" else connection.settings_dict["NAME"]
    remedy = f"\nIts disk may be full. {environment.FREE_SPACE}" if is_out_of_space(error) else ""
    return ImproperlyConfigured(f"Cannot {action} the database ({where}): {str(error).strip()}{remedy}")


def migrate() -> None:
    with exclusively():
        try:
            if is_migrated():
                return
        except DatabaseError as error:
            raise _database_problem("open", error) from error
        if connection.introspection.table_names():
            say("Upgrading the database.")
        else:
            say("Making the database.")
            _examples_marker().touch()
        try:
            tables.migrate()
        except (OperationalError, MigrationSchemaMissing) as error:  # No room or no right. Other faults are our own.
            raise _database_problem("write to", error) from error


def load_examples_once() -> None:
    with exclusively():
        if not _examples_marker().exists():
            return
        if environment.flag("SAFETYWEB_EXAMPLES", default=True):
            say("Loading the example plants.")
            try:
                call_command("load_examples", stdout=sys.stderr)
            except Exception:
                logger.exception("The examples were not loaded. SafetyWeb starts without them.")
                return
        _examples_marker().unlink()


def sign_in_path() -> str:
    """A one-use link for the first administrator until that account has a password, and "" from then on."""
    from apps.core import first_start

    with exclusively():
        administrator = first_start.ensure_administrator()
    return "" if administrator.has_usable_password() else first_start.sign_in_path(administrator)
