"""Reads a deployment's choices from environment variables and from its data folder."""

import contextlib
import hashlib
import os
import secrets
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

LOCK_WAIT_S = 10


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str, default: bool = False) -> bool:
    value = text(name).lower()
    if not value:
        return default
    if value not in {"1", "true", "yes", "on", "0", "false", "no", "off"}:
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {value!r}.")
    return value in {"1", "true", "yes", "on"}


def count(name: str, default: int) -> int:
    value = text(name, str(default))
    if not value.isdecimal() or int(value) < 1:
        raise ImproperlyConfigured(f"{name} must be a whole number above 0, not {value!r}.")
    return int(value)


def names(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def public_url() -> str:
    """The address that people type, with no final slash, or "" if the site has none."""
    url = text("SAFETYWEB_URL").rstrip("/")
    parts = urlsplit(url)
    if url and (parts.scheme not in {"http", "https"} or not parts.hostname or parts.path or parts.query):
        raise ImproperlyConfigured(f"SAFETYWEB_URL must look like https://safety.example.com, not {url!r}.")
    return url


def data_folder() -> Path:
    """SAFETYWEB_DATA; otherwise `data/` in a checkout, and the user's own data folder for an installed wheel."""
    checkout = Path(__file__).resolve().parent.parent
    if chosen := text("SAFETYWEB_DATA"):
        folder = Path(chosen).expanduser().resolve()
    elif (checkout / "manage.py").exists():
        folder = checkout / "data"
    elif sys.platform == "win32":
        folder = Path(text("LOCALAPPDATA", str(Path.home()))) / "SafetyWeb"
    else:
        folder = Path(text("XDG_DATA_HOME", "~/.local/share")).expanduser() / "safetyweb"
    # Calculations need no folder, so one that cannot be made is reported by whatever does need it.
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    """The installation's key, made on first use. Processes that start together all end up with the same one."""
    if chosen := text("SAFETYWEB_SECRET_KEY"):
        return chosen
    path = folder / "secret_key"
    key = secrets.token_urlsafe(50)
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        return _stored_key(path)
    except OSError:
        return key  # The launcher refuses to serve from a folder that it cannot write to.
    with os.fdopen(descriptor, "w") as file:
        file.write(key + "\n")
    return key


def _stored_key(path: Path) -> str:
    for _ in range(50):
        if key := path.read_text().strip():
            return key
        time.sleep(0.02)  # Another process has made the file and is about to fill it.
    raise ImproperlyConfigured(f"{path} is empty. Delete it, and a new key is made.")


def folder_problem(folder: Path) -> str:
    """Why nothing can be stored in the folder, or "" if it is usable."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            file.write(b"0")  # An empty file can be made on a full disk, and beyond a quota.
            return ""
    except OSError as error:
        return f"Cannot write to the data folder {folder} ({error.strerror}). Set SAFETYWEB_DATA to another folder."


def database(folder: Path) -> dict[str, Any]:
    """DATABASE_URL, or SQLite in the data folder. Either gives up on a lock after LOCK_WAIT_S."""
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(folder / "safetyweb.sqlite3")}
    if url := text("DATABASE_URL"):
        if urlsplit(url).scheme not in {"postgres", "postgresql", "sqlite"}:
            raise ImproperlyConfigured("DATABASE_URL must look like postgres://user:password@host:5432/name.")
        config = dict(dj_database_url.parse(url))
    if config["ENGINE"].endswith("sqlite3"):
        options = {
            # A deferred transaction that later writes fails at once when busy; an immediate one waits its turn.
            "transaction_mode": "IMMEDIATE",
            "timeout": LOCK_WAIT_S,
            # FULL, because a write that was acknowledged must survive a power cut.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000",
        }
    else:
        options = {"connect_timeout": 5, "options": f"-c lock_timeout={LOCK_WAIT_S}s"}
    return config | {"OPTIONS": options | config.get("OPTIONS", {}), "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}


def static_version() -> str:
    """A digest of the apps' scripts and styles."""
    files = sorted(Path(__file__).parent.parent.glob("apps/*/static/**/*.*"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:10]
