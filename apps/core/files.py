"""Keeping and serving a plant's files."""

import hashlib
import os
import re
import tempfile
from pathlib import Path

from django.http import FileResponse, Http404

from apps.core.models import Plant, StoredFile


def safe_file_name(name: str) -> str:
    """A name that is harmless in a header and on any disk."""
    stem, suffix = os.path.splitext(re.sub(r"[^\w.() +-]+", "-", name))
    return (stem.strip(" .-")[:150] or "file") + suffix[:12]


def store_file(plant: Plant, name: str, content: bytes, content_type: str) -> StoredFile:
    """The bytes are safely on disk before the row that names them exists."""
    stored = StoredFile(
        plant=plant,
        name=safe_file_name(name),
        content_type=content_type,
        sha256=keep_content(content),
        size=len(content),
    )
    stored.save(force_insert=True)
    return stored


def keep_content(content: bytes) -> str:
    """Puts the bytes on disk under their hash, which it returns."""
    sha256 = hashlib.sha256(content).hexdigest()
    if not (path := StoredFile(sha256=sha256).path).exists():
        _write_whole(path, content)
    return sha256


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, partial = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


def file_response(stored: StoredFile) -> FileResponse:
    try:
        content = stored.path.open("rb")
    except FileNotFoundError:
        raise Http404(f"“{stored.name}” is missing from the data folder. Restore it from a backup.") from None
    return FileResponse(content, as_attachment=True, filename=stored.name, content_type=stored.content_type)
