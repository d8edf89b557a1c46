"""The WSGI application, behind a limit on the size of a request's body."""

import json
import os
import tempfile
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "safetyweb.settings")
django_application = get_wsgi_application()


def _measure_chunked_body(environ: WSGIEnvironment, limit: int) -> None:
    """Django takes a body with no Content-Length for an empty one, and many HTTP clients stream theirs."""
    body = tempfile.SpooledTemporaryFile(max_size=2**20)  # noqa: SIM115 (it lasts as long as the request)
    while body.tell() <= limit and (chunk := environ["wsgi.input"].read(2**16)):
        body.write(chunk)
    environ.update({"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body})
    body.seek(0)


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    """Django's own limit leaves out uploaded files, which could otherwise fill the disk."""
    limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if "HTTP_TRANSFER_ENCODING" in environ and not environ.get("CONTENT_LENGTH"):
        _measure_chunked_body(environ, limit)
    length = environ.get("CONTENT_LENGTH") or ""
    if length.isdecimal() and int(length) > limit:
        message = f"The request is larger than this site's limit of {limit / 2**20:g} MB. Send it in parts."
        start_response("413 Content Too Large", [("Content-Type", "application/json")])
        return [json.dumps({"errors": {"body": [message]}}).encode()]
    return django_application(environ, start_response)
