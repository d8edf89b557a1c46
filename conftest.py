"""Marks the tests that use no database, and skips the browser tests on a machine that has no Chromium."""

import shutil

import pytest

_DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "live_server"}


def _uses_no_server(item):
    has_database = item.get_closest_marker("django_db") or _DATABASE_FIXTURES & {*item.fixturenames}
    return not has_database and "operations" not in item.path.parts


def pytest_collection_modifyitems(items):
    has_chromium = shutil.which("chromium")
    for item in items:
        if _uses_no_server(item):
            item.add_marker(pytest.mark.any_database)
        if item.get_closest_marker("browser") and not has_chromium:
            item.add_marker(pytest.mark.skip(reason="No `chromium` on PATH. On Debian: apt-get install chromium"))
