import builtins
import os
import shutil
import socket

import pytest
from django.db import OperationalError, connection

from safetyweb import health, installation, presence, roles

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def healthy(settings, tmp_path, monkeypatch):
    settings.DATA_DIR, settings.REDIS_URL = tmp_path, ""
    monkeypatch.setattr(health, "LOW_DISK_MB", 0)
    for role in roles.BACKGROUND:
        presence.announce(role)


def problems(client):
    reply = client.get("/health/")
    return reply.status_code, {name: text for name, text in reply.json()["checks"].items() if text != "ok"}


def test_all_is_well(client):
    assert problems(client) == (200, {})
    assert client.get("/health/?strict").json()["status"] == "ok"


def test_a_silent_worker_is_named(client, tmp_path):
    os.utime(tmp_path / "alive" / "optimisations", (0, 0))
    assert problems(client) == (200, {"workers": "Not running: the optimisations worker."})
    assert client.get("/health/?strict").status_code == 503


def test_redis_is_down(client, settings):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        settings.REDIS_URL = f"redis://127.0.0.1:{not_listening.getsockname()[1]}/0"
        status, found = problems(client)
    assert (status, list(found)) == (200, ["broker"])


def test_the_database_is_down(client):
    def fail(*_):
        raise OperationalError("password for db.internal")

    with connection.execute_wrapper(fail):
        status, found = problems(client)
    assert (status, found["database"]) == (503, "The database does not answer.")


def test_migrations_are_missing(client, monkeypatch):
    monkeypatch.setattr(health, "_found_migrated", False)
    assert installation.is_migrated()
    connection.cursor().execute("DELETE FROM django_migrations WHERE app = 'sessions'")
    status, found = problems(client)
    assert (status, list(found)) == (503, ["migrations"])


def test_the_disk_is_nearly_full(client, monkeypatch, tmp_path):
    usage = shutil.disk_usage(tmp_path)._replace(free=5_000_000)
    monkeypatch.setattr(health, "LOW_DISK_MB", 200)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert problems(client) == (200, {"disk": "Only 5 MB are free for the data folder."})


def test_missing_pdf_libraries_come_with_their_remedy(client, monkeypatch):
    real_import = builtins.__import__

    def without_pango(name, *arguments, **options):
        if name == "weasyprint":
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real_import(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", without_pango)
    presence.announce("reports", roles.pdf_problem())
    assert "install" in problems(client)[1]["pdf"]
