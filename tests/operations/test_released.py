"""What each release stored still opens whole. The files are in `tests/released`."""

import json
import zipfile
from pathlib import Path

import pytest

RELEASED = Path(__file__).parent.parent / "released"
VERSIONS = ["0.1.0"]
INSPECT = """
import json
from django.apps import apps
from django.core.management import call_command
from apps.reports.contents import Report, reports_of
from apps.reviews import drift, selectors
from apps.reviews.models import Revision

call_command("verify_audit")
call_command("verify_revisions")
for revision in Revision.objects.all():
    snapshot = selectors.snapshot_of(revision)
    assert selectors.lines_of(snapshot)
    assert all(list(Report(name, snapshot, revision).parts()) for name in reports_of(revision.subject_type))
    assert "revision-damaged" not in [item.drift.code for item in drift.drift_of(revision.plant)]
print(json.dumps({model._meta.label_lower: model._base_manager.count() for model in apps.get_models()}))
"""


def assert_whole(installation, version):
    counts = json.loads(installation.python(INSPECT).splitlines()[-1])
    written = json.loads((RELEASED / f"rows-{version}.json").read_text())
    assert written["reports.approvedreport"] == 3
    assert {model: counts[model] for model in written} == written


@pytest.mark.parametrize("version", VERSIONS)
def test_a_data_folder_is_upgraded(install, version):
    installation = install(sqlite=True)
    zipfile.ZipFile(RELEASED / f"data-{version}.zip").extractall(installation.folder)
    assert_whole(installation, version)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_backup_is_restored(install, version):
    installation = install()
    installation.manage("restore", RELEASED / f"backup-{version}.zip")
    assert_whole(installation, version)
