import json
import os
import zipfile

import pytest
from django.core.management import CommandError, call_command

# Through the real models and Django's own serialiser, so that nothing of the backup's code checks itself.
EVERYTHING = """
import hashlib, json
from django.apps import apps
from django.conf import settings
from django.core import serializers
rows = {m._meta.label: serializers.serialize("python", m._base_manager.order_by("pk")) for m in apps.get_models()}
files = {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in settings.MEDIA_ROOT.rglob("*") if p.is_file()}
print(json.dumps({"rows": rows, "files": files, "key": settings.SECRET_KEY}, default=str))
"""
FILL = """
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from apps.core.models import Job, SignInFailure, User
call_command("load_examples")
user = User.objects.create_user("engineer", name="Ingénieur λ₁\\u2028")
SignInFailure.objects.create(username="engineer", address="::1")
Job.objects.create(title="line\\nbreak", created_by=user, progress=0.1 + 0.2, result={"pfd": 1e-300, "none": None})
default_storage.save("ab/drawing", ContentFile(bytes(range(256))))
"""
ADD_A_USER = "from apps.core.models import User; User.objects.create_user('supervisor')"


def test_a_restored_installation_equals_the_original(install, tmp_path):
    """When the tests run on PostgreSQL, this goes from SQLite to PostgreSQL, and from there to PostgreSQL again."""
    source = install(sqlite=True)
    source.python(FILL)
    original = json.loads(source.python(EVERYTHING))
    assert original["rows"]["core.Plant"] and "drawing" in original["files"]

    for generation in range(2 if os.environ.get("DATABASE_URL") else 1):
        file, target = tmp_path / f"{generation}.zip", install()
        source.manage("backup", file)
        if generation:
            target.manage("migrate")
        target.manage("restore", file)
        assert json.loads(target.python(EVERYTHING)) == original
        source = target

    assert file.stat().st_mode & 0o077 == 0
    target.python(ADD_A_USER)  # New ids go on from the restored ones.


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
        (lambda parts: with_manifest(parts, format=2), "later version"),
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
