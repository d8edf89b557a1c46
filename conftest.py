"""Skips the browser tests on a machine that has no Chromium."""

import shutil

import pytest


def pytest_collection_modifyitems(items):
    if shutil.which("chromium"):
        return
    for item in items:
        if item.get_closest_marker("browser"):
            item.add_marker(pytest.mark.skip(reason="No `chromium` on PATH. On Debian: apt-get install chromium"))
