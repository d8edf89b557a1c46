"""The WSGI application, behind a limit on the size of a request's body."""

import contextlib
import json
import os
import tempfile
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from apps.core.errors import is_out_of_space
from apps.core.middleware import FULL
from apps.drawings.reading.sheets import MOST_BYTES

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "safetyweb.settings")
django_application = get_wsgi_application()

_DRAWING_UPLOADS = "/api/v1/drawing-files/"
_ROOM_FOR_FIELDS = 2**16


def _measure_chunked_body(environ: WSGIEnvironment, limit: int) -> None:
    """Django takes a body with no Content-Length for an empty one, and many HTTP clients stream theirs."""
    body = tempfile.SpooledTemporaryFile(max_size=2**20)  # noqa: SIM115 (it lasts as long as the request)
    while body.tell() <= limit and (chunk := environ["wsgi.input"].read(2**16)):
        body.write(chunk)
    environ.update({"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body})
    body.seek(0)


def _finish_reading(environ: WSGIEnvironment) -> None:
    """After an early refusal, the server would drop the connection on the unread body, and the next request with it."""
    with contextlib.suppress(OSError):
        while environ["wsgi.input"].read(2**16):
            pass


def _refuse(start_response: StartResponse, status: str, message: str) -> Iterable[bytes]:
    start_response(status, [("Content-Type", "application/json")])
    return [json.dumps({"detail": message}).encode()]


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    """Django's own limit leaves out uploaded files, which could otherwise fill the disk."""
    limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if "HTTP_TRANSFER_ENCODING" in environ and not environ.get("CONTENT_LENGTH"):
        try:
            _measure_chunked_body(environ, limit)
        except OSError as error:
            if is_out_of_space(error):
                return _refuse(start_response, "503 Service Unavailable", FULL)
            raise
    elif environ.get("PATH_INFO") == _DRAWING_UPLOADS:
        # A set of drawings is larger than anything else. This route stores nothing until it knows the sender.
        limit = max(limit, MOST_BYTES + _ROOM_FOR_FIELDS)
    length = environ.get("CONTENT_LENGTH") or ""
    if length.isdecimal() and int(length) > limit:
        message = f"The request is larger than this site's limit of {limit / 2**20:g} MB. Send it in parts."
        return _refuse(start_response, "413 Content Too Large", message)
    reply = django_application(environ, start_response)
    if length.isdecimal():
        _finish_reading(environ)
    return reply
