from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.sis import api
from apps.sis.cause_effect import urls as cause_effect
from apps.sis.prior_use import urls as prior_use
from apps.sis.procedures import urls as procedures
from apps.sis.srs import urls as srs
from apps.sis.typicals import views as typicals
from apps.sis.views import assemblies, design, devices, functions, proof_tests

urlpatterns = [
    path("functions/", functions.functions, name="functions"),
    path("functions/<uuid:function>/", functions.function, name="function"),
    path("functions/<uuid:function>/design/", design.design, name="design"),
    path("functions/<uuid:function>/design/preview/", design.preview, name="preview"),
    path("functions/<uuid:function>/copy/", typicals.copy, name="copy"),
    path("assemblies/", assemblies.assemblies, name="assemblies"),
    path("assemblies/save/", assemblies.save, name="save_assembly"),
    *procedures.urlpatterns,
    *prior_use.urlpatterns,
    path("proof-tests/", proof_tests.proof_tests, name="proof_tests"),
    path("proof-tests/workbook/", proof_tests.workbook, name="proof_test_workbook"),
    path("devices/", devices.devices, name="devices"),
    path("devices/<uuid:device>/", devices.device, name="device"),
    *srs.urlpatterns,
    *cause_effect.urlpatterns,
]

router = SimpleRouter()
router.register("verifications", api.Verifications, "verification")
router.register("proof-tests", api.ProofTests, "proof_test")
api_urlpatterns = [*router.urls, *srs.api_urlpatterns, *cause_effect.api_urlpatterns, *prior_use.api_urlpatterns]
