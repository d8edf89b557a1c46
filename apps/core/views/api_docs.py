from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from apps.core.middleware import POLICY


@require_safe
def api_docs(request: HttpRequest) -> HttpResponse:
    response = render(request, "core/api_docs.html")
    # Swagger UI writes style attributes. Scripts stay as strict as everywhere else.
    response["Content-Security-Policy"] = POLICY.replace("'nonce-{nonce}'", "'unsafe-inline'")
    return response
