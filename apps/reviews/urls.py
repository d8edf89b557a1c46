from django.urls import path

from apps.reviews import views
from apps.reviews.alerts import api as alerts_api
from apps.reviews.alerts import views as alerts

urlpatterns = [
    path("reviews/", views.revisions, name="list"),
    path("reviews/submit/<uuid:subject>/", views.submit, name="submit"),
    path("reviews/<uuid:revision>/", views.revision, name="revision"),
    path("reviews/<uuid:revision>/acknowledge/", views.acknowledge, name="acknowledge"),
    path("reviews/<uuid:revision>/approve/", views.approve, name="approve"),
    path("reviews/<uuid:revision>/request-changes/", views.request_changes, name="request_changes"),
    path("reviews/<uuid:revision>/draft/", views.draft_changes, name="draft_changes"),
    path("drift/", alerts.drift, name="drift"),
    path("drift/acknowledge/", alerts.set_aside, name="acknowledge_drift"),
]

api_urlpatterns = [
    path("drift/", alerts_api.DriftList.as_view(), name="api_drift"),
    path("drift/acknowledge/", alerts_api.AcknowledgeDrift.as_view(), name="api_acknowledge_drift"),
]
