"""Whole addresses, for what is followed from outside a page: mail, invitations and the API's links."""

from django.conf import settings
from django.http import HttpRequest


def absolute_url(path: str, request: HttpRequest | None = None) -> str:
    """The site's own setting comes first, because a proxy may change the Host header or drop its port."""
    if request and not settings.PUBLIC_URL:
        return request.build_absolute_uri(path)
    return (settings.PUBLIC_URL or "http://127.0.0.1:8000") + path
