"""What every response gets: a content security policy, and a plain answer when the database cannot take the work."""

import logging
import secrets
import sys
from collections.abc import Callable
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from apps.core.errors import NO_SPACE, is_out_of_space

logger = logging.getLogger(__name__)

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
BUSY = "The database is busy or cannot be reached. Nothing was saved. Try again in a moment."
FULL = f"{NO_SPACE} Nothing was saved. Tell whoever runs it, then try again."
FAULT = "The server met a fault, and its log has the details. Go back to find what you typed."


class Frame:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.csp_nonce = secrets.token_urlsafe(16)
        response = self.get_response(request)
        if response.status_code == 404 and request.resolver_match is None and request.path.startswith("/api/"):
            response = _fault(request, 404, "There is no such route. /api/v1/docs/ lists them.")
        if response.status_code == 301 and request.method not in ("GET", "HEAD"):
            # For a missing final slash. Clients follow a 301 with a GET, whose 200 would pass for "saved".
            response.status_code = 308
        if response.status_code == 302 and "X-Dialog" in request.headers:
            # A script cannot read a redirect, and following it would use up the messages meant for the next page.
            response.status_code = 204
        response.setdefault("Content-Security-Policy", POLICY.format(nonce=request.csp_nonce))
        # A figure that the back button brings from a cache may no longer hold.
        response.setdefault("Cache-Control", "no-store")
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if reply := _unavailable(request, error):
            logger.warning("%s %s: %s", request.method, request.path, error)
        return reply


def server_error(request: HttpRequest) -> HttpResponse:
    """For a fault that nothing has handled. That includes other middleware's, such as storing an uploaded file."""
    return _unavailable(request, sys.exception()) or _fault(request, 500, FAULT)


def _unavailable(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    if not is_out_of_space(error) and not isinstance(error, OperationalError | InterfaceError):
        return None
    response = _fault(request, 503, FULL if is_out_of_space(error) else BUSY)
    response["Retry-After"] = "2"
    return response


def _fault(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return HttpResponse(render_to_string("500.html", {"message": message}), status=status)
