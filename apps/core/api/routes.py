from django.urls import path
from django.views.decorators.cache import cache_page
from django.views.decorators.vary import vary_on_headers
from drf_spectacular.renderers import (
    OpenApiJsonRenderer,
    OpenApiJsonRenderer2,
    OpenApiYamlRenderer,
    OpenApiYamlRenderer2,
)
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from apps.core.api import views
from apps.core.api.calc import calc_routes
from apps.core.api.operations import Changes, Operations
from apps.core.api.resources import viewset_for
from apps.core.resource import BY_TYPE

router = SimpleRouter()
router.register("audit-entries", views.AuditEntries, "audit-entry")
router.register("files", views.Files, "file")
router.register("jobs", views.Jobs, "job")
for resource in BY_TYPE.values():
    router.register(resource.route, viewset_for(resource), resource.type)

# JSON unless YAML is asked for, as a reader of either can read it.
schema = SpectacularAPIView.as_view(
    renderer_classes=[OpenApiJsonRenderer2, OpenApiJsonRenderer, OpenApiYamlRenderer2, OpenApiYamlRenderer]
)

urlpatterns = [
    path("schema/", cache_page(3600)(vary_on_headers("Accept")(schema)), name="schema"),
    path("operations/", Operations.as_view(), name="operations"),
    path("changes/", Changes.as_view(), name="changes"),
    *calc_routes(),
    *router.urls,
]
