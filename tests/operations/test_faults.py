"""What people are told when the disk is full, the code has a fault, or a request is too much."""

import errno
import tempfile

import pytest
from django.db import OperationalError
from django.test import Client

from apps.core import jobs
from apps.core.access import Actor
from apps.core.jobs import kinds
from safetyweb import environment


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (OperationalError("database or disk is full"), 503, "lack of space"),
        (OperationalError("disk I/O error"), 503, "lack of space"),
        (OSError(errno.EDQUOT, "Disk quota exceeded"), 503, "lack of space"),
        (OperationalError("the database system is shutting down"), 503, "cannot be reached"),
        (KeyError("secret"), 500, "its log has the details"),
    ],
)
def test_the_api_says_why_a_write_failed(api, monkeypatch, error, status, words):
    monkeypatch.setattr("apps.core.writing.batch.append_entry", raising(error))
    api.raise_request_exception = False
    reply = api.post("/api/v1/nodes/", {"plant": "unit-1", "name": "Drum"})
    assert reply.status_code == status and words in reply.json()["detail"]


def test_a_file_that_finds_no_space_before_any_view_runs(db, monkeypatch, settings):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    monkeypatch.setattr("django.core.files.uploadhandler.TemporaryUploadedFile", raising(OSError(errno.ENOSPC, "")))
    client = Client(enforce_csrf_checks=True, raise_request_exception=False)
    client.cookies["csrftoken"] = "a" * 32
    with tempfile.TemporaryFile() as file:
        reply = client.post("/sign-in/", {"file": file})
    assert reply.status_code == 503 and "lack of space" in reply.text


def test_a_job_that_finds_no_space_says_so(db, monkeypatch):
    monkeypatch.setattr(kinds, "_kinds", dict(kinds.all_kinds()))
    kind = jobs.register(jobs.JobKind("full", jobs.REPORTS, raising(OSError(errno.ENOSPC, ""))))
    job = jobs.enqueue(kind, actor=Actor.system(), plant=None, title="Full")
    jobs.execute(job.pk)
    job.refresh_from_db()
    assert job.state == "failed" and "lack of space" in job.error


def test_a_folder_that_takes_only_empty_files_has_a_problem(tmp_path, monkeypatch):
    assert environment.folder_problem(tmp_path) == ""
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: open("/dev/full", "wb", buffering=0))  # noqa: SIM115
    problem = environment.folder_problem(tmp_path)
    assert "No space left" in problem and "Free some space" in problem
    assert "another" not in problem and "SAFETYWEB_DATA" not in problem


def test_a_full_disk_leaves_no_empty_key_to_stop_the_next_start(tmp_path, monkeypatch):
    with monkeypatch.context() as full:
        full.setattr("os.fdopen", lambda *_: open("/dev/full", "w"))  # noqa: SIM115
        environment.secret_key(tmp_path)
    assert environment.secret_key(tmp_path) == (tmp_path / "secret_key").read_text().strip()


def test_json_that_would_fill_the_memory_is_not_read(api, monkeypatch):
    monkeypatch.setattr("json.loads", raising(AssertionError("It was read.")))
    reply = api.post("/api/v1/operations/", "[" + "[]," * 2_000_000 + "[]]", content_type="application/json")
    assert reply.status_code == 400 and "3,000,000 values" in reply.text


def test_an_unknown_address_in_the_api_gets_json(api):
    reply = api.get("/api/v1/nodes/not-an-id/")
    assert reply.status_code == 404 and "no such route" in reply.json()["detail"]
    assert api.get("/nowhere/")["Content-Type"].startswith("text/html")


def test_an_overlong_text_is_refused_unread(api, monkeypatch):
    monkeypatch.setattr("rest_framework.fields.CharField.run_validators", raising(AssertionError("It was read.")))
    reply = api.post("/api/v1/nodes/", {"plant": "unit-1", "name": "x" * 40_000})
    assert reply.json()["errors"] == {"name": ["This has 40,000 characters; the limit is 32,767."]}


@pytest.mark.parametrize(("value", "status"), [("maybe", 400), ("1", 200), ("False", 200)])
def test_a_yes_or_no_filter_takes_nothing_else(api, value, status):
    assert api.get(f"/api/v1/maintenance-records/?open={value}").status_code == status
