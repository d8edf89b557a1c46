import io
import stat
import tomllib
from concurrent.futures import ThreadPoolExecutor
from wsgiref.util import setup_testing_defaults

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.harness import ROOT
from safetyweb import environment, wsgi


def test_processes_that_start_together_share_one_private_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        (key,) = set(pool.map(environment.secret_key, [tmp_path] * 8))
    assert len(key) >= 50
    assert stat.S_IMODE((tmp_path / "secret_key").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("SAFETYWEB_DEBUG", "maybe", environment.flag),
        ("SAFETYWEB_MAIL_PORT", "-1", lambda name: environment.count(name, 1)),
        ("SAFETYWEB_URL", "safety.example.com", lambda _: environment.public_url()),
        ("SAFETYWEB_URL", "https://example.com/safety", lambda _: environment.public_url()),
        ("DATABASE_URL", "mysql://localhost/safety", lambda _: environment.database(ROOT)),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        read(name)


@pytest.mark.django_db
def test_the_database_waits_for_a_lock_but_not_for_ever():
    expected = {"SHOW lock_timeout": "10s"}
    if connection.vendor == "sqlite":
        expected = {"PRAGMA journal_mode": "wal", "PRAGMA busy_timeout": 10_000}
        assert connection.transaction_mode == "IMMEDIATE"
    with connection.cursor() as cursor:
        for query, value in expected.items():
            cursor.execute(query)
            assert cursor.fetchone() == (value,)


def test_a_calculation_needs_no_database_and_no_data_folder(install, tmp_path):
    case = tmp_path / "case.json"
    case.write_text('{"causes": [{"frequency_per_year": 0.1}], "tolerable_per_year": 0.001}')
    site = install(sqlite=True, SAFETYWEB_DATA=str(case / "not-a-folder"))
    assert '"rrf"' in site.manage("calc", "lopa", case)
    assert site.run("manage", "load_examples").stderr.startswith("Cannot write to the data folder")


@pytest.mark.parametrize(("size", "status"), [(100, "200"), (101, "413")])
@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_is_read_up_to_the_limit(settings, monkeypatch, size, status, chunked):
    def echo(environ, start_response):
        start_response("200 OK", [])
        return [environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"]))]

    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    monkeypatch.setattr(wsgi, "django_application", echo)
    environ = {"HTTP_TRANSFER_ENCODING": "chunked"} if chunked else {"CONTENT_LENGTH": str(size)}
    environ["wsgi.input"] = io.BytesIO(b"x" * size)
    setup_testing_defaults(environ)
    statuses = []
    (body,) = wsgi.application(environ, lambda line, _: statuses.append(line[:3]))
    assert (statuses, body == b"x" * size) == ([status], status == "200")


def pins(name):
    return {line for line in (ROOT / name).read_text().splitlines() if not line.startswith("#")}


def test_the_pins_cover_the_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert pins("requirements.txt") <= pins("requirements-dev.txt")
    for name, wanted in [
        ("requirements.txt", project["dependencies"]),
        ("requirements-dev.txt", project["optional-dependencies"]["dev"]),
    ]:
        versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in map(Requirement, pins(name))}
        for requirement in map(Requirement, wanted):
            version = versions.get(canonicalize_name(requirement.name))
            assert version and version in requirement.specifier, f"{requirement} is not in {name}: run .ci/pin"


def test_the_body_of_a_request_that_was_refused_early_is_read_to_its_end(monkeypatch):
    monkeypatch.setattr(wsgi, "django_application", lambda environ, start_response: [b"refused"])
    body = io.BytesIO(bytes(200_000))
    assert wsgi.application({"CONTENT_LENGTH": "200000", "wsgi.input": body}, None) == [b"refused"]
    assert body.tell() == 200_000
