"""The site's routes, gathered from each app's `urls.py`."""

from importlib import import_module
from typing import Any

from django.conf import settings
from django.urls import include, path

from safetyweb.health import health


def _routes_of(app: str) -> Any:
    """`urlpatterns` lie under a plant, `site_urlpatterns` at the root, and `api_urlpatterns` in the API."""
    module = import_module(f"{app}.urls")
    places = {"plants/<slug:plant>/": "urlpatterns", "": "site_urlpatterns", "api/v1/": "api_urlpatterns"}
    routes = [path(prefix, include(getattr(module, name, []))) for prefix, name in places.items()]
    return path("", include((routes, app.removeprefix("apps."))))


urlpatterns = [
    path("health/", health, name="health"),
    *(_routes_of(app) for app in settings.OWN_APPS),
    path("api/v1/", include(("apps.core.api.routes", "api"))),
]
handler500 = "apps.core.middleware.server_error"
