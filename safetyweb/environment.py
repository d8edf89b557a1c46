"""Reads a deployment's choices from environment variables and from its data folder."""

import contextlib
import difflib
import errno
import hashlib
import logging
import os
import secrets
import sys
import tempfile
import time
import zoneinfo
from pathlib import Path
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured
from django.core.mail.message import sanitize_address

FREE_SPACE = "Free some space on that disk, and delete nothing in the folder. Then start again."
LOG_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL")


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str, default: bool = False) -> bool:
    value = text(name).lower()
    if not value:
        return default
    if value not in {"1", "true", "yes", "on", "0", "false", "no", "off"}:
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {value!r}.")
    return value in {"1", "true", "yes", "on"}


def count(name: str, default: int, most: int = 10**9) -> int:
    value = text(name, str(default))
    if not value.isdecimal() or len(value) > 20 or not 1 <= int(value) <= most:
        raise ImproperlyConfigured(f"{name} must be a whole number from 1 to {most:,}, not {value!r}.")
    return int(value)


def names(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def public_url() -> str:
    """The address that people type, with no final slash, or "" if the site has none."""
    url = text("SAFETYWEB_URL").rstrip("/")
    with contextlib.suppress(ValueError):
        parts = urlsplit(url)
        is_site = parts.scheme in {"http", "https"} and parts.hostname and parts.port != 0
        if not url or (is_site and not (parts.path or parts.query or parts.fragment)):
            return url
    raise ImproperlyConfigured(f"SAFETYWEB_URL must look like https://safety.example.com, not {url!r}.")


def time_zone() -> str:
    name = text("SAFETYWEB_TIME_ZONE", "UTC")
    system = Path("/usr/share/zoneinfo")  # Where this exists, Django takes only the zones in it.
    with contextlib.suppress(zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        zoneinfo.ZoneInfo(name)
        if not system.exists() or (system / name).exists():
            return name
    known = {zone.lower(): zone for zone in zoneinfo.available_timezones() - {name}}
    close = difflib.get_close_matches(name.lower(), known, n=1)
    advice = f"Did you mean {known[close[0]]}?" if close else "Use a name such as Europe/Berlin or UTC."
    raise ImproperlyConfigured(f"SAFETYWEB_TIME_ZONE is {name!r}, which is not a time zone here. {advice}")


def log_level() -> str:
    level = text("SAFETYWEB_LOG_LEVEL", "WARNING")
    if level.upper() not in logging.getLevelNamesMapping():
        raise ImproperlyConfigured(f"SAFETYWEB_LOG_LEVEL must be one of {', '.join(LOG_LEVELS)}, not {level!r}.")
    return level.upper()


def mail_sender() -> str:
    sender = text("SAFETYWEB_MAIL_FROM", "SafetyWeb <safetyweb@localhost>")
    try:
        sanitize_address(sender, "utf-8")
    except ValueError:
        example = "SafetyWeb <safetyweb@example.com>"
        raise ImproperlyConfigured(f"SAFETYWEB_MAIL_FROM must look like {example}, not {sender!r}.") from None
    return sender


def data_folder() -> Path:
    """SAFETYWEB_DATA; otherwise `data/` in a checkout, and the user's own data folder for an installed wheel."""
    checkout = Path(__file__).resolve().parent.parent
    if chosen := text("SAFETYWEB_DATA"):
        try:
            folder = Path(chosen).expanduser().resolve()
        except (RuntimeError, OSError) as error:
            raise ImproperlyConfigured(f"SAFETYWEB_DATA is {chosen!r}, which cannot be found: {error}") from None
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
    try:
        with os.fdopen(descriptor, "w") as file:
            file.write(key + "\n")
    except OSError:
        path.unlink()  # An empty key would stop the next start, after the disk has been cleared.
    return key


def _stored_key(path: Path) -> str:
    for _ in range(50):
        try:
            if key := path.read_text().strip():
                return key
        except (OSError, UnicodeError) as error:
            raise ImproperlyConfigured(f"Cannot read the secret key in {path}: {error}") from None
        time.sleep(0.02)  # Another process has made the file and is about to fill it.
    raise ImproperlyConfigured(f"{path} is empty. Delete it, and a new key is made.")


def folder_problem(folder: Path) -> str:
    """Why nothing can be stored in the folder, or "" if it is usable."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            file.write(b"0")  # An empty file can be made on a full disk, and beyond a quota.
            return ""
    except OSError as error:
        return f"Cannot write to the data folder {folder} ({error.strerror}). {_remedy(folder, error)}"


def _remedy(folder: Path, error: OSError) -> str:
    """Another folder would be another, empty installation, so that is never the advice."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return FREE_SPACE
    if error.errno == errno.ENOTDIR:
        return "A file is in its place. Correct SAFETYWEB_DATA."
    return "Check that its disk is mounted, and that this user may write there. Then start again."


def static_version() -> str:
    """A digest of the apps' scripts and styles."""
    files = sorted(Path(__file__).parent.parent.glob("apps/*/static/**/*.*"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:10]
