"""Migrating an empty SQLite database takes longer than a few tests do, so a copy is kept in pytest's cache."""

import hashlib
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import django
import pytest
from django.db import connection

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def migrated_copy(request):
    """Where it is kept for today's migrations. None on PostgreSQL, or with no cache."""
    if connection.vendor != "sqlite" or not hasattr(request.config, "cache"):
        return None
    digest = hashlib.sha256(django.__version__.encode())
    for path in sorted(ROOT.glob("apps/*/migrations/*.py")):
        digest.update(path.read_bytes())
    return request.config.cache.mkdir("migrated") / f"{digest.hexdigest()[:16]}.sqlite3"


@pytest.fixture(scope="session")
def django_db_keepdb(migrated_copy, django_db_modify_db_settings):
    if is_kept := bool(migrated_copy and migrated_copy.exists()):
        shutil.copyfile(migrated_copy, connection.settings_dict["TEST"]["NAME"])
    return is_kept


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, migrated_copy):
    if migrated_copy and not migrated_copy.exists():
        unfinished = migrated_copy.with_suffix(f".{os.getpid()}")
        with (
            closing(sqlite3.connect(connection.settings_dict["NAME"])) as source,
            closing(sqlite3.connect(unfinished)) as copy,
        ):
            source.backup(copy)
        unfinished.replace(migrated_copy)
