from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.exchange import api, views

urlpatterns = [
    path("exchange/", views.upload, name="upload"),
    path("exchange/<uuid:upload>/", views.preview, name="preview"),
    path("exchange/<uuid:upload>/sheet/", views.sheet, name="sheet"),
    path("exchange/<uuid:upload>/columns/", views.columns, name="columns"),
    path("exchange/<uuid:upload>/questions/", views.questions, name="questions"),
    path("exchange/<uuid:upload>/discard/", views.discard, name="discard"),
    path("exchange/studies/<uuid:study>/", views.export_study, name="export_study"),
    path("exchange/tags/", views.export_tags, name="export_tags"),
    path("exchange/functions/", views.export_functions, name="export_functions"),
    path("exchange/plant/", views.export_plant, name="export_plant"),
]

site_urlpatterns = [path("import-plant/", views.import_plant, name="import_plant")]

router = SimpleRouter()
router.register("imports", api.Imports, "import")
api_urlpatterns = [
    *router.urls,
    path("import-kinds/", api.Kinds.as_view(), name="api_kinds"),
    path("studies/<uuid:pk>/export/", api.StudyExport.as_view(), name="api_export_study"),
    path("plants/<slug:code>/export/", api.PlantExport.as_view(), name="api_export_plant"),
    path("plant-imports/", api.PlantImport.as_view(), name="api_import_plant"),
]
