from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.sis.srs import api, views

urlpatterns = [
    path("functions/<uuid:function>/requirements/", views.requirements, name="requirements"),
    path("srs/", views.overview, name="srs"),
    path("srs/general/", views.general, name="general_requirements"),
]

router = SimpleRouter()
router.register("srs", api.Specifications, "srs")
api_urlpatterns = router.urls
