"""Whole addresses, for what is followed from outside a page: mail, invitations and the API's links."""

from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest


def absolute_url(path: str, request: HttpRequest | None = None) -> str:
    """The site's own setting comes first, because a proxy may change the Host header or drop its port."""
    if request and not settings.PUBLIC_URL:
        return request.build_absolute_uri(path)
    return (settings.PUBLIC_URL or _served_at() or "http://127.0.0.1:8000") + path


def note_served_at(url: str) -> None:
    """For the scheduler and for commands, which have no request to learn the address from."""
    with suppress(OSError):
        _note().write_text(url, "utf-8")


def _served_at() -> str:
    try:
        return _note().read_text("utf-8").strip()
    except (OSError, ValueError):
        return ""


def _note() -> Path:
    return Path(settings.DATA_DIR) / "address"
