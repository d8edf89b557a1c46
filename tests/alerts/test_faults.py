"""A fault in one revision is one alert, and hides nothing else."""

import errno
import json
from datetime import timedelta
from pathlib import Path

import pytest
from django.db import connection

from apps.core.files import store_file
from apps.lopa.snapshot import LopaSection
from apps.reviews.drift import ALERTS
from apps.reviews.models import Revision
from apps.reviews.notices import watch
from apps.sis.study.section import FunctionsSection


@pytest.fixture
def other(drifted):
    """A second approved study, with an alert of its own."""
    study = drifted.make("studies", name="Tank farm")
    drifted.make("recommendations", study=study, text="Fit it", due=drifted.day(-1))
    return drifted.approve(study)


def by_revision(work, revision):
    found = work.supervisor.get("/api/v1/drift/").json()["results"]
    return [item["code"] for item in found if item["revision"] == str(revision.pk)]


def test_a_snapshot_that_cannot_be_opened_is_one_alert_until_it_can(drifted, other, plant, client_as, monkeypatch):
    revision, client = drifted.revision, client_as("supervisor")
    path, real_open = revision.snapshot.path, Path.open
    whole = path.read_bytes()
    drifted.acknowledge(drifted.drift()["sif-fails"])

    def check(words):
        assert by_revision(drifted, revision) == ["revision-damaged"]
        assert by_revision(drifted, other) == ["recommendation-overdue"]
        assert words in client.get("/").text
        watch(plant)

    def failing_disk(self, *arguments, **options):
        if self == path:
            raise OSError(errno.EIO, "Input/output error")
        return real_open(self, *arguments, **options)

    path.write_bytes(whole.replace(b"Overpressure", b"Overpressurf"))
    check("does not match its SHA-256")
    path.unlink()
    check("is missing")
    path.write_bytes(whole)
    with monkeypatch.context() as broken:
        broken.setattr(Path, "open", failing_disk)
        check("Input/output error")
    assert drifted.set_aside() == {"sif-fails"} and "revision-damaged" not in drifted.drift()

    for content, words in (
        (json.loads(whole) | {"format": 99}, "Upgrade SafetyWeb"),
        ({"format": 1}, "cannot be opened"),
    ):
        file = store_file(plant, "other.json", json.dumps(content).encode(), "application/json")
        Revision.objects.filter(pk=revision.pk).update(snapshot=file, sha256=file.sha256)
        drifted.fail(1)
        ALERTS.of(plant, no_older_than=timedelta())  # Only the scheduler's thorough look finds a write by SQL.
        check(words)


def test_a_section_that_fails_on_one_revision_leaves_the_rest_checked(drifted, other, monkeypatch):
    def failing(real):
        def drift(self, plant, approved, today):
            if any(each.subject_id == str(other.subject) for each in approved):
                connection.cursor().execute("SELECT no_such_column")
            return real(self, plant, approved, today)

        return drift

    with monkeypatch.context() as broken:
        for section in (LopaSection, FunctionsSection):
            broken.setattr(section, "drift", failing(section.drift))
        assert by_revision(drifted, other) == ["revision-unchecked", "recommendation-overdue"]
        assert "sif-fails" in by_revision(drifted, drifted.revision)
    assert by_revision(drifted, other) == ["recommendation-overdue"]
