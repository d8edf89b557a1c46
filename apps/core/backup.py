"""Backs up a whole installation into one ZIP file, and restores it into an empty one, on either database.

The file holds `manifest.json`, a JSON line for each row under `tables/`, the stored files, and the secret key.
Rows are read and written through the models of the migrations that were applied when the backup was made, so a later
version can restore it and then upgrade it like any other database.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Field, JSONField, Model, QuerySet
from django.utils import timezone
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode

from apps.core import tables
from apps.core.database import chunks, consistent_read
from apps.core.formats import BACKUP, UnknownFormat
from apps.core.models import StoredFile

BATCH = 500
# Every `migrate` fills these, so an installation that has nothing else is still empty.
GENERATED = ["auth.permission", "contenttypes.contenttype"]

Migration = tuple[str, str]


class BackupError(Exception):
    """Its message is for the person at the command line."""


def _applied(loader: MigrationLoader) -> list[Migration]:
    return sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)


def _models(loader: MigrationLoader, migrations: list[Migration]) -> dict[str, type[Model]]:
    models = loader.project_state(migrations).apps.get_models(include_auto_created=True) if migrations else []
    return {model._meta.label_lower: model for model in models if model._meta.managed and not model._meta.proxy}


def _columns(model: type[Model]) -> list[Field[Any, Any]]:
    return [field for field in model._meta.local_concrete_fields if not field.generated]


def _as_text(value: object) -> str:
    return urlsafe_base64_encode(bytes(value)) if isinstance(value, bytes | memoryview) else str(value)


def _from_json(field: Field[Any, Any], value: Any) -> Any:
    if value is None or isinstance(field, JSONField):
        return value
    return urlsafe_base64_decode(value) if isinstance(field, BinaryField) else field.to_python(value)


def _write_table(archive: zipfile.ZipFile, label: str, model: type[Model]) -> int:
    names = [field.attname for field in _columns(model)]
    count = 0
    with archive.open(f"tables/{label}.jsonl", "w", force_zip64=True) as table:
        for row in model._base_manager.order_by("pk").values_list(*names).iterator(BATCH):
            table.write(json.dumps(dict(zip(names, row, strict=True)), default=_as_text).encode() + b"\n")
            count += 1
    return count


def back_up(path: Path) -> dict[str, Any]:
    """Writes the backup, while people go on working, and returns its manifest. The file appears only when whole.

    A stored file that is missing or damaged does not stop it, and is named in the manifest's `faults`.
    """
    loader = MigrationLoader(connection)
    migrations = _applied(loader)
    if not migrations:
        raise BackupError("There is no database to back up. Check SAFETYWEB_DATA and DATABASE_URL.")
    if set(loader.applied_migrations) - set(migrations):
        raise BackupError("A later version of SafetyWeb has upgraded this database. Back it up with that version.")
    if path.exists():
        raise BackupError(f"{path} exists already. Choose another name.")
    draft = path.with_name(f"{path.name}.partial")
    try:
        draft.touch(mode=0o600)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            with consistent_read():
                models = _models(loader, migrations)
                rows = {name: _write_table(archive, name, model) for name, model in models.items()}
                needed, drafts = _needed_files(models), _drafts(models)
            # After the rows, so that every file which a row names is there.
            copied = dict(_write_files(archive, drafts))
            manifest = {"format": BACKUP.number, "made": timezone.now().isoformat(), "migrations": migrations}
            manifest |= {"rows": rows, "files": len(copied), "faults": _faults(needed, copied)}
            archive.writestr("secret_key", settings.SECRET_KEY)
            archive.writestr("manifest.json", json.dumps(manifest, indent=1))
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
    return manifest


def _write_files(archive: zipfile.ZipFile, drafts: set[str]) -> Iterator[tuple[str, str]]:
    """The name and the SHA-256 of each file that could be read."""
    for file in sorted(Path(settings.MEDIA_ROOT).rglob("*")):
        name = f"files/{file.relative_to(settings.MEDIA_ROOT).as_posix()}"
        if file.name in drafts:
            continue
        try:
            content = file.read_bytes()
        except OSError:  # A folder, a file deleted since, or a fault that `_faults` will name.
            continue
        archive.writestr(name, content)
        yield name, hashlib.sha256(content).hexdigest()


def _lasting_files(models: dict[str, type[Model]]) -> QuerySet[Any]:
    """Those that never expire, which is all of them in a database that has not been upgraded yet."""
    model = models["core.storedfile"]
    return model._base_manager.filter(**({"expires_at": None} if hasattr(model, "expires_at") else {}))


def _drafts(models: dict[str, type[Model]]) -> set[str]:
    """The hashes that only files which expire have."""
    every = models["core.storedfile"]._base_manager.values_list("sha256", flat=True)
    return set(every) - set(_lasting_files(models).values_list("sha256", flat=True))


def _needed_files(models: dict[str, type[Model]]) -> list[tuple[str, str, str]]:
    """The plant's code, name and SHA-256 of each stored file that is not a draft, deleted or written off."""
    files = _lasting_files(models).filter(deleted_at=None)
    if faults := models.get("core.filefault"):
        files = files.exclude(pk__in=faults._base_manager.filter(deleted_at=None).exclude(reason="").values("file"))
    return list(files.order_by("pk").values_list("plant__code", "name", "sha256"))


def _faults(needed: list[tuple[str, str, str]], copied: dict[str, str]) -> list[str]:
    faults = []
    for code, name, sha256 in needed:
        if copied.get(place := StoredFile(sha256=sha256).place) != sha256:
            problem = "does not match its SHA-256" if place in copied else "is missing or cannot be read"
            faults.append(f"{code}, {place}: “{name}” {problem}.")
    return faults


def restore(path: Path) -> dict[str, Any]:
    """Restores all of the backup's rows or none, then upgrades the database. Returns the manifest."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _checked_manifest(archive)
            models = _empty_tables([(app, name) for app, name in manifest["migrations"]])
            with transaction.atomic():
                _restore_rows(archive, models, manifest["rows"])
                _restore_files(archive)
    except (zipfile.BadZipFile, zlib.error) as error:
        raise BackupError(f"{path} is damaged, or is not a SafetyWeb backup: {error}") from error
    call_command("migrate", interactive=False, verbosity=0)
    return manifest


def _checked_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    try:
        manifest = BACKUP.upgrade(json.loads(archive.read("manifest.json")))
        needed = {"secret_key", *(f"tables/{label}.jsonl" for label in manifest["rows"])}
    except UnknownFormat as error:
        raise BackupError(
            f"This backup {error}. A later version of SafetyWeb made it: upgrade, then restore."
        ) from None
    except (KeyError, TypeError, ValueError) as error:
        raise zipfile.BadZipFile("it has no readable manifest") from error
    names = archive.namelist()
    if needed - set(names) or sum(_is_stored_file(name) for name in names) != manifest["files"]:
        raise zipfile.BadZipFile("a part is missing")
    if any(".." in PurePosixPath(name.replace("\\", "/")).parts or "//" in name for name in names):
        raise zipfile.BadZipFile("a file's name leads out of its folder")
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} fails its checksum")
    return manifest


def _is_stored_file(name: str) -> bool:
    return name.startswith("files/") and not name.endswith("/")


def _empty_tables(migrations: list[Migration]) -> dict[str, type[Model]]:
    """Brings an empty database to the backup's migrations, and returns its models."""
    executor = MigrationExecutor(connection)
    applied = _applied(executor.loader)
    if set(migrations) - set(executor.loader.graph.nodes):
        raise BackupError("A later version of SafetyWeb made this backup. Upgrade, then restore it.")
    present = _models(executor.loader, applied)
    in_use = any(model._base_manager.exists() for label, model in present.items() if label not in GENERATED)
    if in_use or set(applied) - set(migrations):
        raise BackupError(
            "This installation is in use, and nothing was changed. Restore into an empty one: "
            "set SAFETYWEB_DATA to a new folder and, for PostgreSQL, DATABASE_URL to a new database."
        )
    if set(migrations) == set(executor.loader.graph.nodes):
        tables.migrate()
    else:
        executor.migrate(list({app: (app, name) for app, name in migrations}.values()))  # Each app's last one.
    return _models(executor.loader, migrations)


def _restore_rows(archive: zipfile.ZipFile, models: dict[str, type[Model]], counts: dict[str, int]) -> None:
    with connection.cursor() as cursor:
        for label, model in models.items():
            if model._base_manager.exists():  # Rows that migrating made: the backup has its own copies.
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
            if _restore_table(archive, label, model) != counts[label]:
                raise zipfile.BadZipFile(f"rows of {label} are missing")
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _restore_table(archive: zipfile.ZipFile, label: str, model: type[Model]) -> int:
    fields = {field.attname: field for field in _columns(model)}
    for field in fields.values():
        vars(field).update(auto_now=False, auto_now_add=False)  # On the migrations' copy of the model alone.
    count = 0
    with archive.open(f"tables/{label}.jsonl") as table:
        for rows in chunks(map(json.loads, table), BATCH):
            model._base_manager.bulk_create(
                model(**{name: _from_json(field, row[name]) for name, field in fields.items()}) for row in rows
            )
            count += len(rows)
    return count


def _restore_files(archive: zipfile.ZipFile) -> None:
    for name in filter(_is_stored_file, archive.namelist()):
        target = Path(settings.MEDIA_ROOT, name.removeprefix("files/"))
        target.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(name) as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)
    key = settings.DATA_DIR / "secret_key"
    key.touch(mode=0o600)
    key.write_bytes(archive.read("secret_key") + b"\n")
    (settings.DATA_DIR / "examples.pending").unlink(missing_ok=True)
