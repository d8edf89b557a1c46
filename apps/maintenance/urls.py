from django.urls import path

from apps.maintenance.views import logs, records, reliability

urlpatterns = [
    path("maintenance/", records.records, name="records"),
    path("maintenance/unknown-tags/", records.unknown_tags, name="unknown_tags"),
    path("maintenance/codes/", records.codes, name="codes"),
    path("maintenance/<uuid:record>/", records.record, name="record"),
    path("reliability/", reliability.overview, name="overview"),
    path("log-sheets/", logs.logs, name="logs"),
    path("log-sheets/<uuid:series>/", logs.log, name="log"),
]
