from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.sis.prior_use import api, views

urlpatterns = [
    path("devices/prior-use/", views.overview, name="prior_use"),
    path("devices/<uuid:device>/prior-use/", views.statement, name="prior_use_statement"),
]

router = SimpleRouter()
router.register("prior-use", api.PriorUses, "prior_use")
api_urlpatterns = router.urls
