"""What every response gets: a content security policy, and a plain answer when the database cannot take the work."""

import errno
import logging
import secrets
from collections.abc import Callable
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
BUSY = "The database is busy or cannot be reached. Nothing was saved. Try again in a moment."
FULL = "The server has run out of disk space. Nothing was saved. Tell whoever runs it, then try again."


class Frame:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.csp_nonce = secrets.token_urlsafe(16)
        response = self.get_response(request)
        if response.status_code == 302 and "X-Dialog" in request.headers:
            # A script cannot read a redirect, and following it would use up the messages meant for the next page.
            response.status_code = 204
        response.setdefault("Content-Security-Policy", POLICY.format(nonce=request.csp_nonce))
        # A figure that the back button brings from a cache may no longer hold.
        response.setdefault("Cache-Control", "no-store")
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        no_space = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if not no_space and not isinstance(error, OperationalError | InterfaceError):
            return None
        logger.warning("%s %s: %s", request.method, request.path, error)
        message = FULL if no_space or "disk is full" in str(error) or "No space" in str(error) else BUSY
        if request.path.startswith("/api/"):
            response: HttpResponse = JsonResponse({"detail": message}, status=503)
        else:
            response = HttpResponse(render_to_string("500.html", {"message": message}), status=503)
        response["Retry-After"] = "2"
        return response
