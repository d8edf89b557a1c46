import json
import zipfile

import pytest
from django.core.management import CommandError, call_command

SEED = "import json; from drills import seed; "
EVERYTHING = "print(json.dumps(seed.everything()))"


@pytest.mark.long
def test_a_restored_installation_equals_the_original(install, tmp_path):
    """When the tests run on PostgreSQL, this goes from SQLite to PostgreSQL. The `backups` drill goes every way."""
    source, target, file = install(sqlite=True), install(), tmp_path / "backup.zip"
    original = json.loads(source.python(f"{SEED}seed.oddities(['heat-exchanger']); {EVERYTHING}"))
    assert original["rows"]["hazop.Consequence"] and "drawing" in original["files"]
    source.manage("backup", file)
    target.manage("restore", file)
    # The new user shows that ids go on from the restored ones.
    assert json.loads(target.python(f"{SEED}{EVERYTHING}; seed.User.objects.create_user('new')")) == original
    assert file.stat().st_mode & 0o077 == 0


@pytest.fixture
def backup(db, tmp_path, settings, django_user_model):
    settings.MEDIA_ROOT = tmp_path / "files"
    django_user_model.objects.create_user("engineer")
    call_command("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_nothing_is_overwritten(backup):
    with pytest.raises(CommandError, match="exists already"):
        call_command("backup", backup)
    with pytest.raises(CommandError, match="in use"):
        call_command("restore", backup)


def with_manifest(parts, **changes):
    return parts | {"manifest.json": json.dumps(json.loads(parts["manifest.json"]) | changes)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda parts: {"notes.txt": b""}, "no readable manifest"),
        (lambda parts: {name: part for name, part in parts.items() if "core.user" not in name}, "part is missing"),
        (lambda parts: with_manifest(parts, files=1), "part is missing"),
        (lambda parts: with_manifest(parts, files=1) | {"files/../outside": b""}, "out of its folder"),
        (lambda parts: with_manifest(parts, format=99), "later version"),
        (lambda parts: with_manifest(parts, migrations=[["core", "9999_future"]]), "later version"),
    ],
)
def test_an_unusable_backup_is_refused(backup, change, message):
    with zipfile.ZipFile(backup) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(backup, "w") as archive:
        for name, content in change(parts).items():
            archive.writestr(name, content)
    with pytest.raises(CommandError, match=message):
        call_command("restore", backup)


def test_a_backup_cut_short_is_refused(backup):
    backup.write_bytes(backup.read_bytes()[:-100])
    with pytest.raises(CommandError, match="damaged"):
        call_command("restore", backup)
