from django.urls import path

from apps.maintenance.views import records

urlpatterns = [
    path("maintenance/<uuid:record>/", records.record, name="record"),
]
