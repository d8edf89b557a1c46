"""What each release stored still opens whole, and answers as it did. The files are in `tests/released`."""

import json
import zipfile

import pytest
from django.db import connection

from tests.released.fixtures import HERE, VERSIONS, answers_of, plant_files


def opened(installation, moment=None):
    return json.loads(
        installation.python(f"from tests.released import opened; opened.show({moment!r})").split("\n")[-2]
    )


def upgraded(install, folder, source):
    installation = install(sqlite=source == "data")
    if source == "data":
        zipfile.ZipFile(folder / "data.zip").extractall(installation.folder)
    else:
        installation.manage("restore", folder / "backup.zip")
    return installation


@pytest.mark.parametrize("version", VERSIONS)
def test_an_upgraded_installation_answers_as_its_release_did(install, version):
    """A backup is restored into its own release's tables, so on PostgreSQL too the migrations meet real rows."""
    then = answers_of(version)
    source = "data" if connection.vendor == "sqlite" else "backup"
    now = opened(upgraded(install, HERE / version, source), then["moment"])

    assert {label: now["counts"][label] for label in then["counts"]} == then["counts"]
    for part in ("schema", "lists", "audit", "revisions", "alerts", "drafts"):
        assert now[part] == then[part], part
    for code, file in plant_files(version).items():
        assert now["plants"][code] | {"exported_at": ""} == json.loads(file) | {"exported_at": ""}, code


def test_a_backup_of_the_first_format_is_restored(install):
    folder = HERE / "0.1.0" / "small"
    counts, written = (
        opened(upgraded(install, folder, "backup"))["counts"],
        json.loads((folder / "counts.json").read_text()),
    )
    assert {label: counts[label] for label in written} == written
