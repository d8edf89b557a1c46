import io
import runpy
import stat
import tomllib
from concurrent.futures import ThreadPoolExecutor
from wsgiref.util import setup_testing_defaults

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.test import Client
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.harness import ROOT
from safetyweb import environment, wsgi


def test_processes_that_start_together_share_one_private_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        (key,) = set(pool.map(environment.secret_key, [tmp_path] * 8))
    assert len(key) >= 50
    assert stat.S_IMODE((tmp_path / "secret_key").stat().st_mode) == 0o600


def read_settings(monkeypatch, **variables):
    for name, value in {"DATABASE_URL": "", "REDIS_URL": "", **variables}.items():
        monkeypatch.setenv(name, value)
    return runpy.run_path(str(ROOT / "safetyweb/settings.py"))


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("SAFETYWEB_DEBUG", "maybe", "1 or 0"),
        ("SAFETYWEB_MAIL_PORT", "-1", "whole number"),
        ("SAFETYWEB_MAIL_PORT", "70000", "65,535"),
        ("SAFETYWEB_MAIL_FROM", "Safety, Site <a@b", "@example.com"),
        ("SAFETYWEB_WEB_PROCESSES", "two", "whole number"),
        ("SAFETYWEB_LOG_LEVEL", "verbose", "DEBUG, INFO"),
        ("SAFETYWEB_DATA", "~nobody-of-that-name/data", "cannot be found"),
        ("SAFETYWEB_TIME_ZONE", "Europe/Berln", "Did you mean Europe/Berlin?"),
        ("SAFETYWEB_TIME_ZONE", "asia/tokyo", "Did you mean Asia/Tokyo?"),
        ("SAFETYWEB_TIME_ZONE", "Europe", "not a time zone"),
        ("SAFETYWEB_TIME_ZONE", "../+1", "such as"),
        ("SAFETYWEB_URL", "safety.example.com", "https://"),
        ("SAFETYWEB_URL", "https://example.com/safety", "https://"),
        ("SAFETYWEB_URL", "https://example.com:port", "https://"),
        ("SAFETYWEB_URL", "https://[::1", "https://"),
        ("DATABASE_URL", "mysql://localhost/safety", "postgres://"),
        ("DATABASE_URL", "postgres://user:hidden@localhost", "names no database"),
        ("REDIS_URL", "localhost:6379", "redis://"),
        ("REDIS_URL", "redis://localhost/queue", "redis://"),
        *[
            (name, f"{scheme}://user:{password}@localhost/0", "%23")
            for name, scheme in [("DATABASE_URL", "postgres"), ("REDIS_URL", "redis")]
            for password in ["hidden#1", "123#hidden", "123/hidden", "123?hidden", "hid[den", "a@b#hidden"]
        ],
    ],
)
def test_a_bad_setting_is_named_and_no_password_is_shown(monkeypatch, name, value, advice):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read_settings(monkeypatch, **{name: value})
    assert advice in str(refusal.value) and "hidden" not in str(refusal.value)


def test_an_escaped_password_and_options_are_read(monkeypatch):
    url = "postgres://user:p%23s%2F@localhost/safety?application_name=a@b"
    database = read_settings(monkeypatch, DATABASE_URL=url)["DATABASES"]["default"]
    assert (database["PASSWORD"], database["OPTIONS"]["application_name"]) == ("p#s/", "a@b")


def test_a_file_that_is_no_database_gives_no_traceback(install):
    site = install(sqlite=True)
    (site.folder / "safetyweb.sqlite3").write_bytes(b"damaged" * 1000)
    assert site.run("manage", "load_examples").stderr.startswith("Cannot open the database")


def test_links_keep_the_sites_port_when_a_proxy_drops_it(api, settings, monkeypatch):
    site = "https://safety.example.com:8443"
    for name in ("Drum", "Column"):
        api.post("/api/v1/nodes/", {"plant": "unit-1", "name": name})
    assert api.get("/api/v1/nodes/?limit=1").json()["next"].startswith("http://testserver/api/v1/nodes/?")
    for name, value in read_settings(monkeypatch, SAFETYWEB_URL=site).items():
        if name in ("PUBLIC_URL", "ALLOWED_HOSTS") or name.startswith("SECURE_"):
            setattr(settings, name, value)
    proxy = {"Host": "safety.example.com", "X-Forwarded-Proto": "https"}
    following = api.get("/api/v1/nodes/?limit=1", headers=proxy).json()["next"]
    assert following.startswith(f"{site}/api/v1/nodes/?cursor=")
    assert api.get(following.removeprefix(site), headers=proxy).json()["next"] is None
    assert Client().get("/", headers={"Host": "safety.example.com"}).url == f"{site}/"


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
